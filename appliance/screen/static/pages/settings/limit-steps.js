// The limits, a group to a screen. Each is sent as soon as it is typed.
import { text } from "../../core/text.js";
import { choice, describe, numberField, valueAt } from "../setup/fields.js";
import { currentStatus } from "../setup/flow.js";
import { reviewed } from "../setup/slips.js";

const D3DCG_SWITCH = "limits.d3dcg_enabled";
const GROUPS = {
  gm_limits: ["gm_warning_m", "gm_alarm_m", "gm_fall_percent"],
  heel_limits: ["heel_warning_deg", "heel_alarm_deg", "held_heel_warning_deg", "held_heel_alarm_deg"],
  trim_limits: ["trim_warning_deg", "trim_alarm_deg", "tilt_warning_deg", "tilt_alarm_deg"],
  list_limits: ["list_caution_deg", "list_warning_deg", "loll_deg", "resonance_deg"],
  d3dcg_limits: ["d3dcg_warning", "d3dcg_alarm"],
};

// A low downflooding angle (where water comes in) lowers the heel limits, so the typed ones may not be those in use.
function advice(id, { vessel, limits }) {
  const used = currentStatus().limits;
  const lowered = ["heel_warning_deg", "heel_alarm_deg"].some((name) => used[name] < limits[name]);
  if (id !== "heel_limits" || !vessel?.downflooding_deg || !lowered) return text(`setup.${id}.advice`);
  return text("setup.heel_limits.lowered", {
    warning: describe("heel_deg", used.heel_warning_deg),
    alarm: describe("heel_deg", used.heel_alarm_deg),
  });
}

export const limitSteps = Object.entries(GROUPS).map(([id, names]) => ({
  id,
  start: async function draw(view) {
    const settings = await view.settings();
    if (!settings) return;
    const { values } = settings;
    const controls = names
      .map((name) => `limits.${name}`)
      .map((key) =>
        numberField(key, valueAt(values, key), {
          onValue: reviewed(key, view.shared.pin, (value) => view.attempt("/page/settings", { changes: { [key]: value } })),
          onDone: () => draw(view),
        }),
      );
    if (id === "d3dcg_limits") {
      const switches = [true, false].map((on) =>
        choice(text(on ? "settings.on" : "settings.off"), valueAt(values, D3DCG_SWITCH) === on, async () => {
          if (!(await view.send("/page/settings", { changes: { [D3DCG_SWITCH]: on } }))) draw(view);
        }),
      );
      controls.unshift(...switches);
    }
    view.show({ advice: advice(id, values), controls, layout: "two-columns", forward: ["setup.next", view.next] });
  },
}));
