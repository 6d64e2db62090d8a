// The fields of forms and controls, and the tables, lists and folds that hold those of a definition.
// All values of a form lie in one flat object, under the names that dashboards/ui/definition_forms.py describes.
(() => {
  const windmon = (window.windmon ??= {});
  const { createElement: h, Fragment, useEffect, useId, useRef, useState } = React;
  const { isNumeric, read, splitPair, written } = windmon.entry;
  const ZONES = ["UTC", ...Intl.supportedValuesOf("timeZone")].map((zone) => [zone, zone]);

  const joined = (...names) => names.filter(Boolean).join(".");
  const lower = (label) => label.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase());
  const isFile = ({ kind }) => kind === "file" || kind === "files";
  const isList = ({ kind }) => kind === "list" || kind === "map";
  const optionsOf = (field, form) => [...(field.options ?? []), ...((field.among === "timezone" ? ZONES : form.lists[field.among]) ?? [])];

  // What a field holds before anything is typed.
  function initial(field, name, form) {
    const value = form.stored[name] ?? field.value;
    if (field.kind === "checkbox") return [true, "yes"].includes(value ?? field.default) ? "yes" : "no";
    if (field.kind === "choices") return value ?? field.default ?? [];
    if (field.kind === "select") return String(value ?? field.default ?? field.options[0]?.[0] ?? "");
    if (isFile(field)) return [];
    return isNumeric(field) ? written(value ?? "") : String(value ?? "");
  }
  const valueOf = (field, name, form) => form.typed[name] ?? initial(field, name, form);
  const rowsOf = (field, name, form) =>
    form.typed[`${name}:rows`] ?? form.stored[`${name}:rows`] ?? (field.chosen || form.unfolded.includes(name) ? ["0"] : []);
  const memberOf = (name, form) => form.typed[`${name}:as`] ?? form.stored[`${name}:as`] ?? "0";

  // The fields that a holder shows now, each with its name.
  function inside(field, name, form) {
    if (isList(field))
      return rowsOf(field, name, form).map((row, at) => [{ ...field.fields[0], label: `${field.fields[0].label} ${at + 1}` }, joined(name, row), row]);
    if (field.optional && !rowsOf(field, name, form).length) return [];
    const fields = field.kind === "either" ? [{ ...field.fields[memberOf(name, form)], chosen: field.fields[memberOf(name, form)].fields }] : (field.fields ?? []);
    const isShown = ({ only_if: [key, wanted] = [] }) => {
      const other = key && fields.find((each) => each.name === key);
      const value = key && (other ? valueOf(other, joined(name, key), form) : form.stored[joined(name, key)]);
      return !key || (wanted === "*" ? Boolean(value) : (value ?? "") === wanted);
    };
    return fields.filter(isShown).map((each) => [each, joined(name, each.name)]);
  }

  // Every field that shows, with whether it belongs to a definition.
  const shownFields = (field, name, form, derived = false) =>
    inside(field, name, form).flatMap(([each, at]) => [[each, at, derived], ...shownFields(each, at, form, derived || each.kind === "definition")]);

  function Input({ field, name, form, id, invalid }) {
    const value = valueOf(field, name, form);
    const change = (to) => form.change({ [name]: to }, field);
    const shared = { id, name, required: field.required, "aria-describedby": `${id}-help`, "aria-invalid": invalid || undefined };
    const typed = { ...shared, value, placeholder: field.default, onChange: (event) => change(event.target.value) };
    const options = optionsOf(field, form).map(([option, label]) => h("option", { key: option, value: option }, label));
    switch (field.kind) {
      case "select":
        return h("select", typed, options);
      case "lines":
        return h("textarea", { ...typed, rows: 2 });
      case "file":
      case "files": {
        // What was chosen shows again when its field comes back.
        const ref = (input) => {
          if (!input || input.files.length === value.length) return;
          const chosen = new DataTransfer();
          for (const file of value) chosen.items.add(file);
          input.files = chosen.files;
        };
        return h("input", { ...shared, ref, type: "file", multiple: field.kind === "files", onChange: (event) => change([...event.target.files]) });
      }
      case "checkbox":
        return h("input", { ...shared, type: "checkbox", checked: value === "yes", onChange: (event) => change(event.target.checked ? "yes" : "no") });
      case "range":
        return h("input", { ...typed, type: "range", min: field.least, max: field.most, step: field.step ?? "any" });
      case "number": // a phone's number pad has no minus sign
        return h("input", { ...typed, placeholder: written(field.default ?? ""), inputMode: field.least >= 0 ? "decimal" : "text", autoComplete: "off" });
      case "latitude":
      case "longitude": {
        const onChange = ({ target, nativeEvent }) => (nativeEvent.data?.length === 1 || !place(target.value)) && change(target.value);
        const place = (text) => {
          const pair = splitPair(text);
          if (pair) form.change({ [name.replace(/\w+$/, "latitude")]: pair[0], [name.replace(/\w+$/, "longitude")]: pair[1] }, field);
          return pair;
        };
        return h("input", { ...typed, onChange, onBlur: () => place(value), autoComplete: "off" });
      }
      case "month":
        return h("input", { ...typed, type: "month", min: "1900-01", max: "2199-12", placeholder: "YYYY-MM", pattern: "\\d{4}-\\d\\d" });
      case "day":
        return h("input", { ...typed, type: "date", max: "2199-12-31" });
      case "time":
        return h("input", { ...typed, placeholder: "2024-03-01 14:10" });
      case "password":
        return h("input", { ...typed, type: "password", autoComplete: "new-password" });
      default:
        return h(Fragment, null, h("input", { ...typed, type: "text", list: options.length ? `${id}-list` : undefined }), options.length > 0 && h("datalist", { id: `${id}-list` }, options));
    }
  }

  function Choices({ field, name, form }) {
    const value = valueOf(field, name, form);
    const box = ([option, label]) => {
      const onChange = (event) => form.change({ [name]: event.target.checked ? [...value, option] : value.filter((v) => v !== option) }, field);
      return h("label", { key: option }, h("input", { type: "checkbox", name, value: option, checked: value.includes(option), onChange }), label);
    };
    return h("fieldset", { className: "field choices" }, h("legend", null, field.label), h("div", null, field.options.map(box)));
  }

  const small = (text, onClick, more) => h("button", { type: "button", className: "small", onClick, ...more }, text);
  const remover = (what, onClick) => small("Remove", onClick, { "aria-label": `Remove ${lower(what)}` });
  const without = (field, name, form, row) => () => form.change({ [`${name}:rows`]: rowsOf(field, name, form).filter((each) => each !== row) }, field);

  function Single({ field, name, form, after }) {
    const id = useId();
    const value = valueOf(field, name, form);
    const reading = isNumeric(field) && value !== initial(field, name, form) ? read(value, field) : {};
    const beside = field.kind === "range" ? `${written(value)} ${field.unit}` : !isFile(field) && field.kind !== "select" && field.unit && `(${field.unit})`;
    const kept = (row) => {
      const file = form.stored[`${name}:names`][row];
      return h("div", { key: row, className: "kept" }, h("code", null, file), remover(file, without(field, name, form, row)));
    };
    return h(
      "div",
      { className: `field ${field.kind}` },
      h("label", { htmlFor: id }, field.label, beside && h("span", { className: "unit" }, ` ${beside}`)),
      isFile(field) && rowsOf(field, name, form).map(kept),
      h("div", { className: "entry" }, h(Input, { field, name, form, id, invalid: form.refusal?.field === name }), after),
      h("small", { id: `${id}-help` }, reading.note ?? field.help),
    );
  }

  function Fold({ label, open, refused, filled, children }) {
    const element = useRef();
    const [opened] = useState(open);
    useEffect(() => void (refused && (element.current.open = true)), [refused]);
    const summary = h("summary", null, label, filled && h("span", { className: "unit" }, " · filled in"));
    return h("details", { className: "fold", open: opened, ref: element }, summary, h("div", { className: "form" }, children));
  }

  const under = (key, name) => key === name || key.startsWith(`${name}.`) || key.startsWith(`${name}:`);
  function fold(label, names, form, open, ...children) {
    const holds = (key) => names.some((name) => under(key, name));
    const refused = form.refusal?.field && holds(form.refusal.field) && form.refusal;
    return h(Fold, { key: label, label, open, refused, filled: Object.keys(form.stored).some(holds) }, ...children);
  }

  // A table's own fields, then its tables and lists, then its folds, then a button for each table that it lacks.
  function contents(field, name, form) {
    const all = inside(field, name, form);
    const drawn = (pairs) => pairs.map(([each, at], position) => h(Part, { key: at || each.legend || position, field: each, name: at, form }));
    const isAbsent = ([each, at]) => (each.optional || isList(each)) && !rowsOf(each, at, form).length;
    const laidOut = (pairs, ...folds) => {
      const absent = pairs.filter(isAbsent);
      return [...drawn(pairs.filter((pair) => !isAbsent(pair))), ...folds, absent.length > 0 && h("div", { key: ":absent", className: "row whole" }, drawn(absent))];
    };
    const of = (heading) => all.filter(([each]) => (each.fold ?? "") === heading || (each.kind === "definition" && !heading));
    const headings = new Set(all.map(([each]) => each.kind !== "definition" && each.fold).filter(Boolean));
    return laidOut(of(""), ...[...headings].map((heading) => fold(heading, of(heading).map(([, at]) => at), form, false, laidOut(of(heading)))));
  }

  function Holder({ field, name, form }) {
    const rows = rowsOf(field, name, form);
    const add = ({ currentTarget: { form: element } }) => {
      // A row's name is never used again, or what was typed in a removed one would come back.
      const next = form.typed[`${name}:next`] ?? Math.max(form.stored[`${name}:rows`]?.length ?? 0, rows.length);
      form.change(isList(field) ? { [`${name}:rows`]: [...rows, String(next)], [`${name}:next`]: next + 1 } : { [`${name}:rows`]: ["0"] }, field);
      const added = isList(field) ? `${name}.${next}` : name;
      queueMicrotask(() => [...element.elements].find((each) => under(each.name, added))?.focus());
    };
    if ((field.optional || isList(field)) && !rows.length) return small(`+ ${field.label}`, add, { "aria-label": `Add ${lower(field.label)}` });
    const entry = ([item, at, row]) => {
      const remove = remover(item.label, without(field, name, form, row));
      if (item.kind !== "table") return h(Part, { key: at, field: item, name: at, form, after: remove });
      return h("fieldset", { key: at, className: "form item" }, h("legend", null, item.label), refusalAt(at, form), contents(item, at, form), h("div", { className: "row whole" }, remove));
    };
    const last = isList(field) ? small(`Add ${lower(field.fields[0].label)}`, add) : field.optional && small(`Remove ${lower(field.label)}`, without(field, name, form, "0"));
    return fold(
      field.label,
      [name],
      form,
      Boolean(field.chosen) || form.unfolded.includes(name) || `${name}:rows` in form.typed,
      field.help && h("small", { className: "note whole" }, field.help),
      refusalAt(name, form),
      isList(field) ? inside(field, name, form).map(entry) : contents(field, name, form),
      last && h("div", { className: "row whole" }, last),
    );
  }

  function Either({ field, name, form }) {
    const chooser = { kind: "select", label: `${field.label}, given as`, options: field.options, help: field.help };
    const [[member, at]] = inside(field, name, form);
    return h(Fragment, null, h(Single, { field: chooser, name: `${name}:as`, form }), h(Part, { key: at, field: member, name: at, form }), at !== name && refusalAt(name, form));
  }

  const refusalAt = (name, form) => form.refusal?.field === name && h("div", { className: "notice bad whole", role: "alert", tabIndex: -1 }, form.refusal.message);

  function Part({ field, name, form, after }) {
    if (field.legend) return h("div", { className: "legend" }, h("h3", null, field.legend), field.help && h("small", null, field.help));
    if (field.kind === "nothing") return null;
    if (field.kind === "either") return h(Either, { field, name, form });
    if (field.kind === "definition") {
      const all = contents(field, name, form);
      return field.fold ? fold(field.fold, field.fields.map((each) => each.name), form, false, all) : all;
    }
    if (field.fields) return h(Holder, { field, name, form });
    const map = field.kind === "longitude" && h(windmon.MapButton, { name, form, valueOf });
    return h(Fragment, null, h(field.kind === "choices" ? Choices : Single, { field, name, form, after: after ?? map }), refusalAt(name, form));
  }

  // The state of some fields: what the server gave, and what was typed over it.
  function formOf(fields, typed, more) {
    const merged = (key) => Object.assign({}, ...fields.map((each) => each[key]));
    return { root: { fields }, typed, stored: merged("values"), lists: merged("lists"), unfolded: fields.flatMap((each) => each.unfolded ?? []), ...more };
  }

  // The pairs of name and value to send, or the first refusal. Of a definition, only what was changed is sent.
  function gathered(form) {
    const pairs = [];
    for (const [field, name, derived] of shownFields(form.root, "", form)) {
      for (const key of [`${name}:rows`, `${name}:as`]) if (key in form.typed) pairs.push([key, String(form.typed[key])]);
      if (field.fields || field.legend || field.kind === "nothing") continue;
      const [value, before] = [valueOf(field, name, form), initial(field, name, form)];
      if (Array.isArray(value)) {
        if (!derived || name in form.typed) pairs.push(...(value.length || isFile(field) || !derived ? value : [""]).map((each) => [name, each]));
      } else if (value !== before) {
        const { value: sent, problem } = read(value, field);
        if (problem) return { refusal: { field: name, message: `${field.label}: ${problem}` } };
        pairs.push([name, String(sent)]);
      } else if (!derived) pairs.push([name, isNumeric(field) ? String(field.value ?? "") : value]);
    }
    return { pairs };
  }

  windmon.fields = { formOf, gathered, draw: (form) => contents(form.root, "", form), names: (form) => shownFields(form.root, "", form).map(([, name]) => name) };
})();
