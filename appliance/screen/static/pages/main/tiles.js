import { html, setText } from "../../core/dom.js";
import { number, text } from "../../core/text.js";
import { createScale } from "../../widgets/scale.js";

const LEAST_LEAN_DEG = 0.5;

function createTile(id, label, unit) {
  const value = html("span", { id });
  const note = html("p", { id: `${id}-note`, class: "note" });
  const element = html(
    "section",
    { class: "panel tile" },
    html("h2", { class: "label" }, label),
    html("p", { class: "value" }, value, html("span", { class: "unit" }, unit)),
    note,
  );
  function show(valueText, noteText) {
    setText(value, valueText);
    setText(note, noteText);
  }
  return { element, show };
}

export function createD3dcg() {
  const { element, show } = createTile("d3dcg", text("d3dcg.label"), text("d3dcg.unit"));
  const scale = createScale();
  element.append(scale.element);
  /** @param {Live} live */
  function update({ reading, status }) {
    const { d3dcg_warning: warning, d3dcg_alarm: alarm, d3dcg_enabled: enabled } = status?.limits ?? {};
    show(number(reading.d3dcg_index, 2), enabled === false ? text("d3dcg.off") : "");
    scale.element.hidden = !enabled;
    scale.update({ top: 1, alarm, warning, value: reading.d3dcg_index });
  }
  return { element, update };
}

// On a boat whose roll does not show GM, these stand in for the figures that rest on it.
export function createLean() {
  const [list, trim] = ["list", "trim"].map((name) => createTile(`lean-${name}`, text(`cause.${name}`), "°"));
  const show = (tile, deg, ways) => tile.show(number(deg == null ? null : Math.abs(deg), 1), Math.abs(deg) >= LEAST_LEAN_DEG ? text(ways[Number(deg > 0)]) : "");
  /** @param {Live} live */
  function update({ reading }) {
    show(list, reading.list_deg, ["boat.port", "boat.starboard"]);
    show(trim, reading.trim_deg, ["lean.head", "lean.stern"]);
  }
  return { element: html("div", { id: "lean" }, list.element, trim.element), update };
}

export function createRollPeriod() {
  const { element, show } = createTile("roll-period", text("roll.label"), text("unit.s"));
  return { element, update: (/** @type {Live} */ { reading }) => show(number(reading.roll_period_s, 1), text("roll.note")) };
}

export function createHeavePeriod() {
  const { element, show } = createTile("heave-period", text("heave.label"), text("unit.s"));
  /** @param {Live} live */
  function update({ reading: { heave_period_s: periodS, heave_source: source } }) {
    show(number(periodS, 1), source ? text(`heave.${source}`) : "");
  }
  return { element, update };
}
