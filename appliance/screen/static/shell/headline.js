// The word, the colour and what to do. It stays in view above every page.
import { byId, setText } from "../core/dom.js";
import { subscribe, whyUnknown } from "../core/live.js";
import { alertKey, message, text, withText } from "../core/text.js";
import { LEVEL_ICONS, icon } from "../widgets/icons.js";
import { alertKeyFor, isListing, okKey } from "../widgets/standing.js";
import { openPage } from "./navigation.js";

/** @param {Parameters<typeof alertKey>[0][]} alerts */
const titlesOf = (alerts) => [...new Set(alerts.map((alert) => text(`${alertKey(alert)}.title`)))].join(", ");

/** @param {Alert[]} alerts */
function footnote([first, ...others]) {
  const notes = [];
  if (first && first.state !== "active") notes.push(text(`alerts.${first.state}`));
  const unlike = others.filter((alert) => alert.id !== first.id);
  if (unlike.length) notes.push(text("alerts.also", { titles: titlesOf(unlike) }));
  return notes.join(" · ");
}

/** @param {Live} live */
function describe(live) {
  const { alerts, level, stability } = live.reading;
  // A caution keeps its colour, but must not hide that her stability is unknown.
  if (level === "unknown" || (level === "caution" && stability === "unknown")) {
    const titles = [isListing(live) && text("state.caution.title"), titlesOf(alerts)].filter(Boolean).join(", ");
    return { word: "unknown", key: whyUnknown(live), more: titles && text("alerts.cautions", { titles }) };
  }
  // A list outranks the cautions that are only about the box.
  if (isListing(live) && alerts.every((alert) => live.status?.about_the_box?.includes(alert.id))) {
    return { word: level, key: "state.caution", more: alerts.length ? text("alerts.also", { titles: titlesOf(alerts) }) : "" };
  }
  const stateKey = level === "ok" ? okKey(live.status) : `state.${level}`;
  return { word: level, key: alerts.length ? alertKeyFor(alerts[0], live) : stateKey, more: footnote(alerts) };
}

// An alarm sounds for some seconds even if its cause has passed, and the crew will ask what it was.
/** @param {Live} live */
function passedAlarm({ reading, status, fresh }) {
  const id = fresh && status?.sound === "alarm" && status.sounding;
  if (!id || reading.alerts.some((alert) => alert.id === id)) return "";
  return text("alerts.sounded_for", { title: titlesOf([{ id }]) });
}

export function startHeadline() {
  const opener = byId("open-alerts");
  opener.addEventListener("click", () => openPage("alerts"));
  withText(() => opener.setAttribute("aria-label", text("page.alerts")));

  let shownWord = null;
  subscribe((live) => {
    const { word, key, more } = describe(live);
    if (document.body.dataset.level !== live.reading.level) document.body.dataset.level = live.reading.level;
    if (word !== shownWord) {
      shownWord = word;
      byId("state-icon").replaceChildren(icon(LEVEL_ICONS[word]));
    }
    const { title, advice } = message(key);
    setText(byId("state"), text(`state.${word}`));
    setText(byId("message-title"), title);
    setText(byId("message-advice"), advice);
    setText(byId("message-more"), passedAlarm(live) || more);
  });
}
