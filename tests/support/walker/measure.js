// Finds text that overflows, is covered, is too small or is too dim, on whatever the page shows now.
window.measure = (() => {
  const ORDERS = "body:not([data-level=ok]) :is(#message-advice, #page-alerts li > div > p), #orders li";
  // These may end in an ellipsis: a user's own words, and what another page gives whole.
  const MAY_BE_CUT = "#vessel, #source, #message-more, .event, .entry, [data-field='vessel.name']";
  const BOXES = "button, a, .panel, #top, #headline, .page, .dialog, .step";
  const LEGIBLE = 4.5; // WCAG's contrast for small text
  const SLACK_PX = 1.5;

  const pen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const remembered = (work, known = new Map()) => (key) => known.get(key) ?? known.set(key, work(key)).get(key);
  const capitalEm = remembered((font) => {
    pen.font = font;
    return pen.measureText("H").actualBoundingBoxAscent / 1000;
  });
  const rgba = remembered((colour) => {
    pen.clearRect(0, 0, 1, 1);
    pen.fillStyle = colour;
    pen.fillRect(0, 0, 1, 1);
    return [...pen.getImageData(0, 0, 1, 1).data].map((part) => part / 255);
  });
  const over = (under, colour, alpha = colour[3]) => under.map((part, at) => part + alpha * (colour[at] - part));
  const linear = (part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
  const luminance = ([red, green, blue]) => 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);
  function contrast(colours, brightness) {
    const lights = colours.map((colour) => luminance(colour.map((part) => part * brightness)) + 0.05);
    return Math.max(...lights) / Math.min(...lights);
  }
  const holds = (outer, inner) =>
    inner.left >= outer.left - SLACK_PX && inner.right <= outer.right + SLACK_PX && inner.top >= outer.top - SLACK_PX && inner.bottom <= outer.bottom + SLACK_PX;
  const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > SLACK_PX && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > SLACK_PX;

  // Each piece of text with the boxes of its lines, cut down from the font's whole height to that of its letters.
  function* pieces(styleOf) {
    const [nodes, range] = [document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), new Range()];
    for (let node = nodes.nextNode(); node; node = nodes.nextNode()) {
      const element = node.parentElement;
      if (!node.data.trim() || !element.checkVisibility({ visibilityProperty: true })) continue;
      const sizePx = parseFloat(styleOf(element).fontSize) * (element.getScreenCTM ? Math.hypot(element.getScreenCTM().a, element.getScreenCTM().b) : 1);
      range.selectNodeContents(node);
      const lines = [...range.getClientRects()]
        .filter(({ width }) => width > 1)
        .map(({ x, y, width, height }) => new DOMRect(x, y + height / 2 - 0.36 * sizePx, width, 0.72 * sizePx));
      yield { element, words: node.data.trim().slice(0, 40), sizePx, lines };
    }
  }

  // The display has pixel_mm, and the least height of capitals: least_mm, and orders_mm for what tells the crew what to do.
  // On a page that scrolls, what is `pinned` must be in view all the same.
  return ({ pixel_mm: pixelMm, least_mm: leastMm, orders_mm: ordersMm }, mayScroll, pinned) => {
    const faults = [];
    const [styleOf, boxOf] = [remembered(getComputedStyle), remembered((element) => element.getBoundingClientRect())];
    const [pages, shade] = ["pages", "shade"].map((id) => document.getElementById(id));
    const scrolls = pages.scrollHeight > pages.clientHeight + 1;
    if (scrolls && !mayScroll) faults.push(`overflows: the page, by ${pages.scrollHeight - pages.clientHeight} px`);
    const paints = (element) => rgba(styleOf(element).backgroundColor)[3] > 0.5;

    function overflows({ element, lines }) {
      for (let box = element; box !== pages && box !== document.body; box = box.parentElement) {
        const isEdge = styleOf(box).overflowX !== "visible" || (box.matches(BOXES) && !(scrolls && box.matches(".page")));
        if (isEdge && !lines.every((line) => holds(boxOf(box), line))) return true;
      }
      return lines.some((line) => line.left < -SLACK_PX || line.right > innerWidth + SLACK_PX);
    }

    // The elements above `element` at a point, and those from it downward.
    function layers(element, x, y) {
      const stack = document.elementsFromPoint(x, y);
      const at = stack.findIndex((each) => each.contains(element));
      return at < 0 ? [stack, []] : [stack.slice(0, at), stack.slice(at)];
    }

    function brightnessOf(element) {
      const isUnder = !element.closest("header") || Number(styleOf(element.closest("header")).zIndex) < Number(styleOf(shade).zIndex);
      const veil = element.closest("#headline") && getComputedStyle(element.closest("#headline"), "::after");
      return (isUnder && shade.checkVisibility() ? 1 - styleOf(shade).opacity : 1) * (veil && veil.content !== "none" ? 1 - veil.opacity : 1);
    }

    function contrastOf(element, under, isOrder) {
      const ground = under.reduceRight((colour, each) => over(colour, rgba(styleOf(each).backgroundColor)), [1, 1, 1]);
      const ink = rgba(styleOf(element).color);
      let alpha = ink[3];
      for (let each = element; each; each = each.parentElement) alpha *= styleOf(each).opacity;
      // The crew may dim all else as far as they like.
      return contrast([ground, over(ground, ink, alpha)], isOrder ? brightnessOf(element) : 1);
    }

    const placed = [];
    for (const piece of pieces(styleOf)) {
      const { element, words, sizePx, lines } = piece;
      const { fontWeight, fontFamily } = styleOf(element);
      const [isOrder, isDrawn, mayBeCut] = [ORDERS, "svg", MAY_BE_CUT].map((css) => element.closest(css));
      const capitalMm = capitalEm(`${fontWeight} 1000px ${fontFamily}`) * sizePx * pixelMm;
      if (!isDrawn && capitalMm < (isOrder ? ordersMm : leastMm)) faults.push(`too small: ${words} (${capitalMm.toFixed(2)} mm)`);
      if (/^[a-z_]+(\.[a-z_0-9]+)+$/.test(words)) faults.push(`no words for ${words}`);
      if (!mayBeCut && overflows(piece)) faults.push(`overflows: ${words}`);
      if (isDrawn) continue; // a drawing's letters lie on its shapes, and scale with it

      // What has scrolled out of sight, or under the buttons that stay, comes back with a swipe.
      const isPinned = !scrolls || !pages.contains(element) || element.closest(pinned);
      const seen = mayBeCut ? lines.slice(0, 1).map(({ x, y, height }) => new DOMRect(x, y, 4, height)) : lines;
      const points = seen.filter((line) => isPinned || line.bottom < boxOf(pages).bottom - SLACK_PX);
      const stacks = points.flatMap(({ left, right, top, bottom }) => [layers(element, left + 2, top + 1), layers(element, right - 2, bottom - 1)]);
      const covers = (each) => paints(each) && !element.contains(each) && (isPinned || !each.closest(pinned));
      const isCovered = stacks.some(([above, under]) => !under.length || above.some(covers));
      const crossed = isPinned && placed.find((other) => seen.some((line) => meet(line, other.line)));
      if (isCovered || crossed) faults.push(`covered: ${words}${crossed ? ` by ${crossed.words}` : ""}`);
      if (isPinned && !scrolls) placed.push(...seen.map((line) => ({ line, words })));

      if (isCovered || !stacks.length || element.closest(":disabled")) continue;
      const ratio = contrastOf(element, stacks[0][1], isOrder);
      if (ratio < LEGIBLE) faults.push(`too dim: ${words} (${ratio.toFixed(1)} to 1)`);
    }

    // A finger must reach the whole of each button that ends a step or a dialog, or that quiets the horn.
    for (const button of document.querySelectorAll("footer button, .step-buttons button, .dialog > .button-row > button, .dialog-keypad .keys button")) {
      if (!button.checkVisibility()) continue;
      const { x, width, top, bottom } = boxOf(button);
      const isReached = [top + 2, bottom - 2].every((y) => button.contains(document.elementFromPoint(x + width / 2, y)));
      if (!isReached) faults.push(`covered: the button ${button.textContent || button.ariaLabel}`);
    }
    return faults;
  };
})();
