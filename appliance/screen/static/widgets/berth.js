// The controls that set and clear "moored", and the notice shown meanwhile.
import { html, setText } from "../core/dom.js";
import { request } from "../core/live.js";
import { text } from "../core/text.js";
import { askChoice, button } from "./dialog.js";

const FAILURE_SHOWN_MS = 3000;

/** @param {Live} live */
const berthOf = ({ status }) => status?.berth ?? "afloat";

// Mooring quiets alerts, so it asks first. Undoing it needs one tap.
export function createMoorButton() {
  let [moored, failed] = [false, false];
  const showLabel = () => setText(element, text(failed ? "action.failed" : moored ? "berth.unmoor" : "berth.moor"));
  async function toggle() {
    const wanted = !moored;
    if (wanted && !(await askChoice(text("berth.ask.title"), text("berth.ask.advice"), [[true, text("berth.ask.yes")]]))) return;
    const { ok, data } = await request("/page/moor", { moored: wanted });
    if (data.reason === "may_be_at_sea") return askChoice(text("berth.refused.title"), text("berth.refused.advice"), []);
    failed = !ok;
    showLabel();
    if (failed) setTimeout(() => (failed = false), FAILURE_SHOWN_MS);
  }
  const element = button("", toggle, { id: "moor" });
  /** @param {Live} live */
  function update(live) {
    moored = berthOf(live) === "moored";
    element.disabled = !live.fresh;
    showLabel();
  }
  return { element, update };
}

export function createBerthNotice() {
  const [title, advice, undo] = [html("h2"), html("p", { role: "status" }), createMoorButton()];
  const element = html("section", { id: "berth", class: "panel" }, title, undo.element, advice);
  /** @param {Live} live */
  function update(live) {
    const berth = berthOf(live);
    element.hidden = berth === "afloat" || !live.fresh;
    if (element.hidden) return;
    setText(title, text(`berth.${berth}.title`));
    setText(advice, text(`berth.${berth}.advice`));
    undo.update(live);
    undo.element.hidden = berth !== "moored";
  }
  return { element, update };
}
