// The link to the Loading page. It shows what is entered, so that a load is not forgotten once it is landed.
import { html, setText } from "../../core/dom.js";
import { number, text } from "../../core/text.js";
import { linkPanel } from "../../widgets/parts.js";
import { needsFreeboard } from "../../widgets/standing.js";
import { inFeet, unitOf } from "../setup/fields.js";

export function createLoad() {
  const [figure, unit] = [html("span"), html("span", { class: "unit" })];
  const value = html("p", { id: "load", class: "value" }, figure, unit);
  const note = html("p", { id: "load-note", class: "note" });
  const element = html("section", { class: "panel tile", hidden: "" }, html("h2", { class: "label" }, text("page.load")), value, note);
  linkPanel(element, "load");
  /** @param {Live} live */
  function update({ status }) {
    const { estimate, added_t: addedT } = status?.booklet ?? {};
    element.hidden = !(status?.booklet?.takes_load || needsFreeboard(status));
    const [[unitName, size], shownT] = [unitOf("weight_t"), addedT ?? (estimate ? 0 : null)];
    setText(figure, shownT == null ? number(null) : `${Math.round((10 * shownT) / size) / 10}`);
    // Long tons have too long a name to stand beside the figure, so they take the note's place.
    setText(unit, shownT == null || inFeet() ? "" : unitName);
    const entered = inFeet() ? unitName : text("loading.as_entered");
    setText(note, addedT == null ? text(needsFreeboard(status) ? "loading.needs_freeboard" : "loading.not_entered") : entered);
  }
  return { element, update };
}
