import { exchange, subscribe } from "../core/live.js";
import { text } from "../core/text.js";
import { askChoice } from "./dialog.js";
import { askDigits } from "./keypad.js";

const PIN_PATTERN = /^\d{4,8}$/;
const REFUSALS = {
  wrong_pin: "pin.wrong",
  locked_out: "pin.locked",
  pin_needed: "pin.phone.advice",
  no_pin_set: "pin.none.advice",
  pin_damaged: "setup.why.pin_damaged",
};

const askHidden = (key, check) =>
  askDigits({
    title: text(`${key}.title`),
    hint: text(`${key}.advice`),
    show: (digits) => "●".repeat(digits.length),
    check,
  });

// Why the box did not take a PIN, from its answer.
export const pinProblem = ({ data }) => text(REFUSALS[data.reason] ?? "dialog.no_answer");

// Resolves to a PIN that the box has accepted, or null.
export const askPin = (key = "pin.ask") =>
  askHidden(key, async (pin) => {
    if (!PIN_PATTERN.test(pin)) return text("pin.length"); // a typing error must not count towards the lock-out
    const answer = await exchange("/page/check-pin", { pin });
    return !answer.ok && pinProblem(answer);
  });

// As askPin(), but resolves to undefined on a box that has no PIN.
export function askPinIfSet() {
  let isSet;
  subscribe(({ status }) => (isSet = status?.pin_set))();
  return isSet ? askPin() : undefined;
}

// For a phone whose command was refused. A second tap on the button does not open a second dialog.
export function askPhonePin(reason) {
  const key = reason === "no_pin_set" ? "pin.none" : "pin.phone";
  const title = text(`${key}.title`);
  if ([...document.querySelectorAll(".dialog")].some((open) => open.getAttribute("aria-label") === title)) return null;
  return key === "pin.none" ? askChoice(title, text(`${key}.advice`), []) : askPin(key);
}

// Resolves to a PIN that was typed twice alike, or null.
export async function askNewPin() {
  const pin = await askHidden("pin.new", (digits) => !PIN_PATTERN.test(digits) && text("pin.length"));
  return pin && askHidden("pin.again", (digits) => digits !== pin && text("pin.differs"));
}
