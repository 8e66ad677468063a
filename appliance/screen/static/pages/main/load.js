// The link to the Loading page. It shows what is entered, so that a load is not forgotten once it is landed.
import { html, setText } from "../../core/dom.js";
import { text } from "../../core/text.js";
import { linkPanel } from "../../widgets/parts.js";
import { needsFreeboard } from "../../widgets/standing.js";
import { describe } from "../setup/fields.js";

export function createLoad() {
  const value = html("p", { id: "load", class: "value" });
  const note = html("p", { id: "load-note", class: "note" });
  const element = html("section", { class: "panel tile", hidden: "" }, html("h2", { class: "label" }, text("page.load")), value, note);
  linkPanel(element, "load");
  /** @param {Live} live */
  function update({ status }) {
    const { estimate, added_t: addedT } = status?.booklet ?? {};
    element.hidden = !(status?.booklet?.takes_load || needsFreeboard(status));
    setText(value, describe("weight_t", addedT == null ? (estimate ? 0 : null) : Math.round(addedT * 10) / 10));
    setText(note, text(needsFreeboard(status) ? "loading.needs_freeboard" : addedT == null ? "loading.not_entered" : "loading.as_entered"));
  }
  return { element, update };
}
