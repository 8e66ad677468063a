// Her freeboard sets her limit, so it can be entered from any page, and is left out only on purpose.
import { request } from "../../core/live.js";
import { text } from "../../core/text.js";
import { askPinIfSet } from "../../widgets/pin.js";
import { DRAWINGS } from "./drawings.js";
import { askField, valueButton } from "./fields.js";
import { explainAnswer } from "./flow.js";
import { askWithCare, reviewed } from "./slips.js";

export const FREEBOARD = "vessel.freeboard_m";

// Opens the keypad over the present page. Resolves to whether a freeboard was saved.
async function askFreeboard(pin) {
  const save = async (value) => explainAnswer("boat", await request("/page/settings", { changes: { [FREEBOARD]: value }, pin }));
  return askField(FREEBOARD, null, { drawing: DRAWINGS[FREEBOARD], onValue: reviewed(FREEBOARD, pin, save) });
}

export async function enterFreeboard() {
  const pin = await askPinIfSet();
  return pin !== null && askFreeboard(pin);
}

export const agreesToNoFreeboard = () =>
  askWithCare(text("setup.freeboard.skip.title"), text("setup.freeboard.skip.advice"), [[true, text("setup.freeboard.skip")]], text("setup.freeboard.enter"));

export const freeboardStep = {
  id: "freeboard",
  start(view) {
    const ask = async () => (await askFreeboard(view.shared.pin)) && view.next();
    const field = valueButton(FREEBOARD, text("setup.tap"), ask);
    field.classList.add("empty");
    view.show({
      drawing: DRAWINGS[FREEBOARD](),
      controls: [field],
      layout: "actions",
      aside: ["setup.later", async () => ((await agreesToNoFreeboard()) ? view.next() : ask())],
    });
  },
};
