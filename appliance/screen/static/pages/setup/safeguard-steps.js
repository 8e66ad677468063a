// The horn test and the PIN.
import { text } from "../../core/text.js";
import { button, mainButton } from "../../widgets/dialog.js";
import { askNewPin } from "../../widgets/pin.js";
import { hornDrawing, lockDrawing } from "./drawings.js";
import { currentStatus } from "./flow.js";

export const hornStep = {
  id: "horn",
  start(view) {
    const heard = async () => (await view.send("/page/setup", { horn_heard: true })) || view.next();
    function draw(sounded) {
      const sound = (sounded ? button : mainButton)(text("setup.horn.sound"), async () => {
        if (!(await view.send("/page/test-outputs"))) draw(true);
      });
      const silent = button(text("setup.horn.silent"), () => view.complain(text("setup.horn.check")));
      silent.disabled = !sounded;
      view.show({
        drawing: hornDrawing(),
        controls: [sound, silent],
        layout: "actions",
        aside: ["setup.skip", view.next],
        forward: ["setup.horn.heard", sounded && heard],
      });
    }
    draw(false);
  },
};

export const pinStep = {
  id: "pin",
  start(view) {
    async function change(pin) {
      if (await view.send("/page/pin", { new: pin })) return;
      view.shared.pin = pin ?? undefined;
      view.next();
    }
    const isSet = currentStatus().pin_set;
    const choose = button(text(isSet ? "setup.pin.change" : "setup.pin.set"), async () => {
      const pin = await askNewPin();
      if (pin) change(pin);
    });
    view.show({
      drawing: lockDrawing(),
      controls: [choose, ...(isSet ? [button(text("setup.pin.remove"), () => change(null))] : [])],
      layout: "actions",
      aside: ["setup.skip", view.next],
    });
  },
};
