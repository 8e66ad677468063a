// Text that depends on her state: for green, a list (a steady lean), an unknown GM and the GM caution.
import { whyUnknown } from "../core/live.js";
import { alertKey, hasText, message, text } from "../core/text.js";

const URGENCY = ["alarm", "warning", "caution"];

// Every alert that stands, folded away or not, the most urgent first. The first is always the reading's first.
/** @param {Live} live */
export function standingAlerts({ reading: { alerts }, status }) {
  // The status comes apart from the reading, and outlasts one that is stale.
  const folded = alerts.length ? (status?.folded ?? []).filter(({ id }) => alerts.every((alert) => alert.id !== id)) : [];
  const others = [...alerts.slice(1), ...folded].sort((a, b) => URGENCY.indexOf(a.priority) - URGENCY.indexOf(b.priority));
  return [...alerts.slice(0, 1), ...others];
}

// A list past its limit is a caution with no alert of its own.
/** @param {Live} live */
export function isListing({ reading: { level, alerts }, status }) {
  if (level !== "caution" || alerts.some((alert) => alert.id === "growing_list")) return false;
  return !alerts.length || Boolean(status?.leaning?.holds_list);
}

// The advice for these, to judge her by feel, would contradict a warning. In an alarm only the orders count.
const BY_FEEL = ["no_resonance", "uncertain", "sensor_fault", "estimator_fault", "no_estimate"].map((reason) => `unknown.${reason}`);

/** @param {Live} live */
export function unknownMessage(live) {
  const key = whyUnknown(live);
  const why = message(key);
  if (live.reading.level === "alarm") return { ...why, advice: text("orders.without_gm") };
  if (live.reading.level === "warning" && BY_FEEL.includes(key)) return { ...why, advice: text("orders.warning_without_gm") };
  return why;
}

// Where an alert is: a part of the box, the rule of another alert, or a name that the owner gave.
/** @param {Alert} alert */
export function placeOf({ id, place }) {
  if (id !== "box_fault") return place;
  if (hasText(`part.${place}`)) return text(`part.${place}`);
  return hasText(`alert.${place}.title`) ? text("part.alert", { title: text(`alert.${place}.title`) }) : place;
}

// Green leaves her freeboard out until it is known, and says so.
/** @param {Status} status */
export function okKey(status) {
  const source = status?.standing?.source;
  return source === "default" || source === "estimate" ? `state.ok.${source}` : "state.ok";
}

// A caution that applies in her normal loading says what the owner can do about it.
export function alertKeyFor(/** @type {Alert} */ alert, /** @type {Live} */ { reading, status }) {
  const { verdict, helps, gm_low_m: lowM } = status?.standing ?? {};
  if (alert.id !== "low_gm") return alertKey(alert);
  if (status?.booklet?.deep && alert.priority === "caution") return "alert.low_gm.deep";
  const isLaden = status?.booklet?.added_t > 0;
  if (isLaden && alert.priority === "warning" && reading.gm_m >= status.standing?.limit_m) return "alert.low_gm.laden";
  if (alert.priority !== "caution" || isLaden || !(reading.gm_m >= lowM)) return alertKey(alert);
  if (verdict !== "under" && verdict !== "near") return alertKey(alert);
  if (helps.includes("incline")) return `alert.low_gm.${verdict}_rough`;
  return verdict === "under" && status.standing.source === "estimate" ? "alert.low_gm.under" : alertKey(alert);
}
