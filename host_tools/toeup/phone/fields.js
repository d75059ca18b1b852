// A row for a parameter, made from the firmware's table.
function addField(parent, parameter, most = () => parameter.high) {
  const { name, choices, low, unit: measure, help } = parameter;
  const input = choices
    ? element("select", { name }, ...choices.map((word) => element("option", {}, word)))
    : element("input", { name, inputMode: low < 0 ? "text" : "decimal", autocomplete: "off" });
  const hint = element("small", {});
  const row = element("label", { className: "row" }, element("span", {}, help, hint), input);
  input.onchange = handler(async () => {
    const text = input.value.trim().replace("−", "-");
    try {
      // Anything more could carry a second command.
      if (!/^[+-]?[\w.,]+$/.test(text)) throw new Error(`${name} takes one number`);
      if (Number(text.replace(",", ".")) > most()) throw new Error(`${name} may be at most ${most()} ${measure}`);
      await ask(`set ${name} ${text}`);
    } finally {
      input.blur();
      await readParameters();
    }
  });
  painters.push(() => {
    hint.textContent = choices ? name : `${name}: ${low} to ${most()} ${measure}`;
    if (input !== document.activeElement) input.value = unit.values[name] ?? "";
  });
  parent.append(row);
  return row;
}

const parameter = (name) => TABLES.parameters.find((each) => each.name === name);
