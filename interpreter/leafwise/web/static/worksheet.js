// What has been typed and uploaded for one leaf. Calculate and Draft share it, and it outlasts a change of page.

import { flow } from "./words.js";

const sheets = new Map();

export function worksheetFor(ref) {
  if (!sheets.has(ref)) sheets.set(ref, new Worksheet(`leafwise inputs ${ref}`));
  return sheets.get(ref);
}

class Worksheet {
  #key;
  #uploads = new Map();

  constructor(key) {
    this.#key = key;
    this.clear();
    const kept = JSON.parse(sessionStorage.getItem(key));
    if (kept) {
      // Uploads are too large to keep through a reload, so they must be chosen again.
      this.period = kept.period;
      this.sample = kept.sample;
      this.entries = new Map(kept.entries.map(([name, entry]) => [name, { ...entry, files: [] }]));
    }
  }

  clear() {
    this.period = { from: "", through: "", monthly: false };
    this.entries = new Map();
    this.sample = null;
    this.#uploads.clear();
  }

  save() {
    sessionStorage.setItem(
      this.#key,
      JSON.stringify({ period: this.period, sample: this.sample, entries: [...this.entries] }),
    );
  }

  /** `way` is how a series is given: "file", "each", "total" or "text". */
  entry(name) {
    if (!this.entries.has(name)) this.entries.set(name, { way: "file", text: "", files: [], options: {} });
    return this.entries.get(name);
  }

  takeSample(sample) {
    this.clear();
    this.sample = sample.name || "with no name";
    this.period = { from: sample.from, through: sample.through, monthly: sample.monthly };
    this.#uploads = new Map(Object.entries(sample.files).map(([name, file]) => [name, file.base64]));
    for (const [name, value] of Object.entries(sample.inputs)) {
      const entry = Object.assign(this.entry(name), { way: "text", text: flow(value) });
      const keys = typeof value === "object" ? Object.keys(value) : [];
      if (keys.includes("file")) {
        const { file, ...options } = value;
        Object.assign(entry, { way: "file", files: [file].flat(), options });
      } else if (keys.length === 1 && ["each", "total"].includes(keys[0])) {
        Object.assign(entry, { way: keys[0], text: value[keys[0]] });
      }
    }
  }

  async upload(name, files) {
    const contents = await Promise.all(files.map(base64Of));
    const entry = this.entry(name);
    entry.files = [];
    const inUse = new Set([...this.entries.values()].flatMap((each) => each.files));
    for (const [position, file] of files.entries()) {
      // Two different files may have one name, and neither may take the other's place.
      let unique = file.name.trim();
      for (let copy = 2; inUse.has(unique) && this.#uploads.get(unique) !== contents[position]; copy++) {
        unique = file.name.trim().replace(/(\.\w+)?$/, ` (${copy})$1`);
      }
      this.#uploads.set(unique, contents[position]);
      inUse.add(unique);
      entry.files.push(unique);
    }
  }

  /** The period, inputs and files of a request, for the inputs that the form shows. */
  request(declared) {
    const given = declared
      .map((input) => [input.name, valueOf(this.entry(input.name), input)])
      .filter(([, value]) => value);
    const inputs = Object.fromEntries(given);
    const said = JSON.stringify(inputs);
    const named = [...this.#uploads].filter(([name]) => said.includes(JSON.stringify(name).slice(1, -1)));
    return { ...this.period, inputs, files: Object.fromEntries(named.map(([name, base64]) => [name, { base64 }])) };
  }
}

function valueOf({ way, text, files, options }, input) {
  if (!input.series || way === "text") return text.trim();
  if (way !== "file") return text.trim() && { [way]: text.trim() };
  return (
    files.length > 0 && { file: files, ...Object.fromEntries(Object.entries(options).filter(([, value]) => value)) }
  );
}

export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
