// node on_wasm.mjs PACKAGE FOLDER STATEMENT...: runs the statements in FOLDER on the 32-bit MicroPython.
import { readFileSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

const [home, folder, ...statements] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(join(home, "micropython.mjs")));
const python = await loadMicroPython({ url: join(home, "micropython-ulab.wasm"), heapsize: 512 << 10 });
for (const name of readdirSync(folder, { recursive: true })) {
  if (statSync(join(folder, name)).isFile()) {
    python.FS.mkdirTree(join("/unit", dirname(name)));
    python.FS.writeFile(join("/unit", name), readFileSync(join(folder, name)));
  }
}
python.FS.chdir("/unit");
// One call each, since this port collects garbage only between calls.
for (const statement of statements) statement === "time the walk" ? timeWalk() : python.runPython(statement);

function timeWalk() {
  const [countPieces, piece, between, endWalk] =
    ["count_pieces", "piece", "between", "end_walk"].map((name) => python.globals.get(name));
  const timesUs = Array.from({ length: countPieces() }, () => {
    const beginMs = performance.now();
    piece();
    const tookUs = 1000 * (performance.now() - beginMs);
    between();
    return tookUs;
  });
  endWalk();
  console.log(JSON.stringify(timesUs));
}
