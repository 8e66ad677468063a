// Her kind, her steadying sail and her keel. It is asked once, and afterwards is under Settings.
import { html } from "../../core/dom.js";
import { text } from "../../core/text.js";
import { DRAWINGS, KINDS, kindDrawing } from "./drawings.js";
import { choice, numberField, valueAt } from "./fields.js";
import { reviewed } from "./slips.js";

const [KIND, SAIL, KEEL] = ["vessel.kind", "vessel.steadying_sail", "vessel.keel_m"];

export const kindStep = {
  id: "kind",
  async start(view) {
    const settings = await view.settings();
    if (!settings) return;
    const changes = Object.fromEntries([KIND, SAIL, KEEL].map((key) => [key, valueAt(settings.values, key)]));

    function take(key, value) {
      changes[key] = value;
      draw();
    }
    const picture = (name, words, chosen, onTap) => choice(html("span", {}, kindDrawing(name), html("small", {}, words)), chosen, onTap);
    const pass = async () => (await view.send("/page/setup", { passed: "kind" })) || view.next();
    const save = async () => (await view.send("/page/settings", { changes })) || pass();

    function draw() {
      const { [KIND]: kind, [SAIL]: hasSail, [KEEL]: keelM } = changes;
      const onValue = reviewed(KEEL, view.shared.pin, (value) => take(KEEL, value));
      view.show({
        advice: text(kind ? `setup.kind.${kind}.advice` : "setup.kind.advice"),
        drawing: DRAWINGS[KEEL](),
        controls: [
          ...KINDS.map((name) => picture(name, text(`setup.kind.${name}.title`), name === kind, () => take(KIND, name))),
          picture("sail", text("setup.kind.sail"), Boolean(hasSail), () => take(SAIL, hasSail ? null : true)),
          html(
            "div",
            { class: "button-row whole-row" },
            numberField(KEEL, keelM, { drawing: DRAWINGS[KEEL], onValue, onDone: draw }),
            choice(text("setup.kind.no_keel"), keelM === 0, () => take(KEEL, 0)),
          ),
        ],
        layout: "three-columns",
        aside: ["setup.skip", pass],
        forward: ["setup.save", (kind || hasSail || keelM !== null) && save],
      });
    }
    draw();
  },
};
