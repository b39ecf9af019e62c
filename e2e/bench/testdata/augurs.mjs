// Prints a day's forecast with a 90% band for each gapless 5-minute CSV file, by augurs's MSTL.
// Usage: node augurs.mjs NPM_FOLDER FILE...
import fs from "node:fs/promises";
import path from "node:path";

const [folder, ...files] = process.argv.slice(2);
const inPackage = (name) => path.resolve(folder, "node_modules", "@bsull", "augurs", name);
const augurs = await import(inPackage("mstl.js"));
augurs.initSync({ module: await fs.readFile(inPackage("mstl_bg.wasm")) });

const day = 288;
let csv = "series,step,value,lower,upper\n";
for (const file of files) {
  const cells = (await fs.readFile(file, "utf8")).matchAll(/^\d+,(.+)$/gm);
  const model = augurs.MSTL.ets([day]);
  model.fit(Float64Array.from(cells, (cell) => Number(cell[1])));
  const forecast = model.predict(day, 0.9);
  for (let i = 0; i < day; i++) {
    csv += `${path.basename(file)},${i + 1},${forecast.point[i]},${forecast.intervals.lower[i]},${forecast.intervals.upper[i]}\n`;
  }
}
process.stdout.write(csv);
