// Numbers and coordinates as people type them. A reading is { value }, with any { note }, or { problem }.
(() => {
  const windmon = (window.windmon ??= {});
  const parts = new Intl.NumberFormat(navigator.language, { numberingSystem: "latn" }).formatToParts(12345.6);
  const [DECIMAL, GROUP] = ["decimal", "group"].map((type) => parts.find((part) => part.type === type)?.value);
  const SELDOM_THOUSANDS = /^(%|°|m$|m\/s|per )/;
  const HEMISPHERES = { latitude: { N: 1, S: -1 }, longitude: { E: 1, O: NaN, Ø: 1, Ö: 1, W: -1, V: -1 } };

  const written = (number) => String(number).replace(".", DECIMAL);
  const tidied = (text) => text.trim().replace(/[−–]/g, "-").replace(/\s+/g, " ");

  // The number that a text is with this decimal mark, where any other mark must part thousands.
  function withMark(text, mark) {
    const others = `[${mark === "." ? "," : "."} '’]`;
    const whole = `\\d*|[1-9]\\d{0,2}(${others})\\d{3}(?:\\1\\d{3})*|[1-9]\\d?(?:,\\d\\d)+,\\d{3}`;
    if (!new RegExp(`^[-+]?(?:${whole})(?:[${mark}]\\d*)?(?:e[-+]?\\d+)?$`, "i").test(text) || !/\d/.test(text)) return NaN;
    return Number(text.replace(new RegExp(others, "g"), "").replace(",", "."));
  }

  function amiss(value, { least = -Infinity, most = Infinity, step }) {
    if (step === 1 && !Number.isInteger(value)) return `${written(value)} is not a whole number.`;
    if (value >= least && value <= most) return null;
    const span = most === Infinity ? `of at least ${written(least)}` : least === -Infinity ? `up to ${written(most)}` : `from ${written(least)} to ${written(most)}`;
    return `${written(value)} is out of range. Give a number ${span}.`;
  }

  function readNumber(typed, field) {
    const unit = field.unit?.split(" ")[0];
    const text = tidied(unit && typed.trim().endsWith(unit) ? typed.trim().slice(0, -unit.length) : typed);
    const readings = [...new Set([DECIMAL, ".", ","].map((mark) => withMark(text, mark)))].filter(Number.isFinite);
    if (!readings.length) return { problem: `"${typed.trim()}" is not a number. Write it as ${written(1234.5)}.` };
    const possible = readings.filter((each) => !amiss(each, field));
    if (!possible.length) return { problem: amiss(readings[0], field) };
    let [value] = possible;
    if (possible.length > 1) {
      // 1.500 is taken only where the browser's language and the size of such figures speak for the same reading.
      const [small, large] = possible.sort((a, b) => Math.abs(a) - Math.abs(b));
      const seldom = SELDOM_THOUSANDS.test(field.unit ?? "");
      value = seldom ? small : large;
      if (!text.includes(seldom ? DECIMAL : GROUP))
        return { problem: `${text} has two readings. Type ${large}, or ${written(small.toFixed(4))} if those are decimals.` };
    }
    return { value, note: readings.length > 1 && Math.abs(value) >= 1000 ? `Read as ${value}.` : null };
  }

  function readDegrees(typed, field) {
    const text = tidied(typed).toUpperCase().replace(/NORTH|SOUTH|EAST|WEST/, (word) => word[0]);
    const [, before, minus, figures, after] = text.match(/^([A-ZØÖ]?) ?([-+]?)([\d.,°º˚'′’"″”: ]+?) ?([A-ZØÖ]?)$/) ?? [];
    const numbers = figures?.split(/[°º˚'′’"″”: ]+/).filter(Boolean).map((each) => Number(each.replace(",", "."))) ?? [];
    const letter = before || after;
    if (letter === "O" && field.kind === "longitude") return { problem: "O is east in some languages and west in others. Write E or W." };
    const sign = letter ? HEMISPHERES[field.kind][letter] : minus === "-" ? -1 : 1;
    const sound = numbers.every((each, at) => (at === 0 || each < 60) && (at === numbers.length - 1 ? each >= 0 : Number.isInteger(each)));
    if (!numbers.length || numbers.length > 3 || !sound || !sign || (before && after) || (letter && minus))
      return { problem: `"${typed.trim()}" is not a ${field.kind}. Write it as ${written(52.4)} or 52° 24′ ${Object.keys(HEMISPHERES[field.kind])[0]}.` };
    const value = sign * Number(numbers.reduce((sum, each, at) => sum + each / 60 ** at, 0).toFixed(6));
    const problem = amiss(value, field);
    return problem ? { problem } : { value, note: numbers.length > 1 || letter ? `Read as ${written(value)}.` : null };
  }

  // The texts of a latitude and a longitude, if this is both and can be cut in only one way.
  function splitPair(typed) {
    const text = tidied(typed).replace(/^\((.*)\)$/, "$1");
    const reads = (part, kind) => !readDegrees(part, { kind, least: -180, most: 180 }).problem;
    if (reads(text, "latitude") || reads(text, "longitude")) return null;
    const cutsAt = (gap) =>
      [...text.matchAll(gap)].flatMap(({ index, 0: between }) => {
        const two = [text.slice(0, index), text.slice(index + between.length)];
        const pair = [two, [two[1], two[0]]].find(([north, east]) => reads(north, "latitude") && reads(east, "longitude"));
        return pair ? [pair] : [];
      });
    const cuts = [/ ?[;/] ?|, /g, /(?<=[NSEW]) ?(?=\d)/gi, / /g, /,/g].map(cutsAt).find((found) => found.length);
    return cuts?.length === 1 ? cuts[0] : null;
  }

  const READERS = { number: readNumber, latitude: readDegrees, longitude: readDegrees };
  windmon.entry = {
    written,
    splitPair,
    isNumeric: (field) => field.kind in READERS,
    read: (text, field) => (field.kind in READERS && text.trim() ? READERS[field.kind](text, field) : { value: text }),
  };
})();
