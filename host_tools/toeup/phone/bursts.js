// Seated bursts that can only creep up: no tap gives more than one step beyond what the wearer has just felt.
const FIRST_CURRENT_MA = 20;
const STEP_US = 10;
const RELAXING_TICKS = 60;  // a foot that is still falling would spoil the next measure

class Ladder {
  constructor(parent, onResult) {
    Object.assign(this, { feltUs: 0, busy: false, onResult, onRestart: () => {} });
    const button = (text, action, className = "") => element("button", { onclick: handler(action), className }, text);
    this.current = element("b", {});
    this.less = button("−", () => this.setCurrent(-1), "round less");
    this.more = button("+", () => this.setCurrent(1), "round more");
    this.less.ariaLabel = "Less current";
    this.more.ariaLabel = "More current";
    this.back = button("Step back", () => { this.feltUs = Math.max(0, this.feltUs - STEP_US); }, "back");
    this.again = button("", () => this.give(this.feltUs), "again");
    this.up = button("", () => this.give(this.nextUs), "go up");
    parent.append(
      element("div", { className: "row" }, this.less, element("span", {}, "Current ", this.current), this.more),
      element("div", { className: "three" }, this.back, this.again, this.up));
    Ladder.all.push(this);
    painters.push(() => this.paint());
  }

  static all = [];
  static currentMa = FIRST_CURRENT_MA;

  static restart() {
    for (const ladder of Ladder.all) {
      ladder.feltUs = 0;
      ladder.onRestart();
    }
  }

  get nextUs() {
    return this.feltUs ? this.feltUs + STEP_US : parameter("threshold_us").low;
  }

  setCurrent(changeMa) {
    Ladder.currentMa += changeMa;
    Ladder.restart();
    paint();
  }

  paint() {
    const idle = !this.busy && ["paused", "fault"].includes(unit.status.state);
    this.current.textContent = `${Ladder.currentMa} mA`;
    this.again.replaceChildren("Again", element("b", {}, this.feltUs ? `${this.feltUs} µs` : "–"));
    this.up.replaceChildren(this.feltUs ? "Stronger" : "First burst", element("b", {}, `${this.nextUs} µs`));
    this.less.disabled = !idle || Ladder.currentMa <= 1;
    this.more.disabled = !idle || Ladder.currentMa >= parameter("current_ma").high;
    this.back.disabled = this.again.disabled = !idle || !this.feltUs;
    this.up.disabled = !idle || this.nextUs > parameter("tolerance_us").high;
  }

  async give(widthUs) {
    this.busy = true;
    paint();
    try {
      await ask(`burst ${widthUs} ${Ladder.currentMa}`);
      await untilNot("testing");
      const { state, warnings, tick } = unit.status;
      if (state === "fault") throw new Error(plainWords().slice(0, 2).join(". "));
      // A width that the wearer has not felt in full must not be built on.
      if (warnings.includes("low_headroom")) {
        this.feltUs = Math.max(0, Math.min(this.feltUs, widthUs - STEP_US));
        throw new Error(`The unit lacks the voltage for ${widthUs} µs. Stay below it, or renew the pads.`);
      }
      const result = await values("placement");
      if (!result.summary.includes("cut short")) this.feltUs = widthUs;
      this.onResult(result);
      while ((await readStatus()).tick - tick < RELAXING_TICKS) await sleep(100);
    } finally {
      this.busy = false;
    }
  }
}
