// The way back into the set-up, while any step of it is undone: a button on the main page, and a mark on the Settings tab.
import { html } from "../../core/dom.js";
import { subscribe } from "../../core/live.js";
import { text } from "../../core/text.js";
import { openPage } from "../../shell/navigation.js";
import { button } from "../../widgets/dialog.js";

subscribe(({ status }) => {
  const { undone = [], resume } = status?.setup_steps ?? {};
  document.body.toggleAttribute("data-set-up-undone", Boolean(undone.length || resume));
});

export const wayBackButton = () => button(html("span", {}, text("setup.go_on")), () => openPage("setup"), { id: "open-setup" });
