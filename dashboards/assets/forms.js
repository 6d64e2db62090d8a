// Forms, which send their fields to an action, and controls, which write theirs into the address.
(() => {
  const windmon = (window.windmon ??= {});
  const { createElement: h, useEffect, useId, useRef, useState } = React;
  const TYPING_PAUSE_MS = 500;
  const SLIDING_PAUSE_MS = 120;

  const initial = ({ kind, value, options }) => {
    if (kind === "checkbox") return value === true || value === "yes" ? "yes" : "no";
    if (kind === "choices") return value ?? [];
    return String(value ?? (kind === "select" ? (options[0]?.[0] ?? "") : ""));
  };
  const initialValues = (fields) => Object.fromEntries(fields.filter((f) => f.name).map((f) => [f.name, initial(f)]));
  const isShown = (field, values) => !field.only_if || values[field.only_if[0]] === field.only_if[1];
  const optionsOf = (field) => field.options.map(([value, label]) => h("option", { key: value, value }, label));

  function input(field, value, change, id) {
    const shared = { id, name: field.name, required: field.required, "aria-describedby": field.help && `${id}-help` };
    const typed = { ...shared, value, onChange: (event) => change(event.target.value, event.target) };
    switch (field.kind) {
      case "select":
        return h("select", typed, optionsOf(field));
      case "lines":
        return h("textarea", { ...typed, rows: 2 });
      case "file":
      case "files":
        return h("input", { ...shared, type: "file", multiple: field.kind === "files" });
      case "checkbox": {
        const onChange = (event) => change(event.target.checked ? "yes" : "no", event.target);
        return h("input", { ...shared, type: "checkbox", checked: value === "yes", onChange });
      }
      case "number":
      case "range":
        return h("input", { ...typed, type: field.kind, min: field.least, max: field.most, step: field.step ?? "any" });
      case "month":
        return h("input", { ...typed, type: "month", min: "1900-01", placeholder: "YYYY-MM", pattern: "\\d{4}-\\d\\d" });
      case "password":
        return h("input", { ...typed, type: "password", autoComplete: "new-password" });
      default:
        return h(
          React.Fragment,
          null,
          h("input", { ...typed, type: "text", list: field.options && `${id}-list` }),
          field.options && h("datalist", { id: `${id}-list` }, optionsOf(field)),
        );
    }
  }

  function Choices({ field, value, change }) {
    const box = ([option, label]) => {
      const onChange = (event) => change(event.target.checked ? [...value, option] : value.filter((v) => v !== option));
      const checked = value.includes(option);
      return h("label", { key: option }, h("input", { type: "checkbox", name: field.name, value: option, checked, onChange }), label);
    };
    return h("fieldset", { className: "field choices" }, h("legend", null, field.label), h("div", null, field.options.map(box)));
  }

  function Field({ field, value, change }) {
    const id = useId();
    const help = field.help && h("small", { id: `${id}-help` }, field.help);
    if (field.legend) return h("div", { className: "legend" }, h("h3", null, field.legend), help);
    if (field.kind === "choices") return h(Choices, { field, value, change });
    const beside = field.kind === "range" ? `${value} ${field.unit}` : field.unit && `(${field.unit})`;
    return h(
      "div",
      { className: `field ${field.kind}` },
      h("label", { htmlFor: id }, field.label, beside && h("span", { className: "unit" }, ` ${beside}`)),
      input(field, value, change, id),
      help,
    );
  }

  const fieldsOf = (fields, values, change) =>
    fields
      .filter((field) => isShown(field, values))
      .map((field) =>
        h(Field, { key: field.name ?? field.legend, field, value: values[field.name], change: (...to) => change(field, ...to) }),
      );

  windmon.Controls = ({ fields }) => {
    const [values, setValues] = useState(() => initialValues(fields));
    const waiting = useRef({ changes: {} });
    const inForce = JSON.stringify(initialValues(fields));
    useEffect(() => setValues({ ...initialValues(fields), ...waiting.current.changes }), [inForce]);
    useEffect(() => () => clearTimeout(waiting.current.timer), []);
    const send = () => {
      const query = new URLSearchParams(location.search);
      for (const [name, value] of Object.entries(waiting.current.changes)) {
        if (value === "") query.delete(name);
        else query.set(name, value);
      }
      waiting.current.changes = {};
      windmon.go(location.pathname + (query.size ? `?${query}` : ""), { replace: true });
    };
    const change = (field, value, element) => {
      setValues((before) => ({ ...before, [field.name]: value }));
      clearTimeout(waiting.current.timer);
      if (element && !element.checkValidity()) return;
      waiting.current.changes[field.name] = value;
      const pause = { select: 0, checkbox: 0, range: SLIDING_PAUSE_MS }[field.kind] ?? TYPING_PAUSE_MS;
      waiting.current.timer = setTimeout(send, pause);
    };
    return h("div", { className: "controls" }, fieldsOf(fields, values, change));
  };

  // XMLHttpRequest, because fetch cannot tell how far an upload is.
  const ask = (method, url, body, onSent) =>
    new Promise((resolve) => {
      const request = new XMLHttpRequest();
      request.open(method, url);
      request.responseType = "json";
      if (onSent) request.upload.onprogress = (event) => onSent(Math.floor((100 * event.loaded) / event.total));
      request.onerror = () => resolve({ refused: windmon.OFFLINE });
      request.onload = () => {
        if (request.status === 401) windmon.signInAgain();
        const tooLarge = request.status === 413 && "That is too large to send at once. Compress it, or send it in parts.";
        resolve(request.status === 200 ? request.response : { refused: tooLarge || request.response?.error?.message || windmon.OFFLINE });
      };
      request.send(body);
    });

  function Form({ action, fields, submit, hidden, primary, confirm }) {
    const [values, setValues] = useState(() => initialValues(fields));
    const [state, setState] = useState({});
    const send = async (event) => {
      event.preventDefault();
      if (state.what || (confirm && !window.confirm(confirm))) return;
      const element = event.currentTarget;
      const data = new FormData(element);
      const from = windmon.here();
      for (const field of fields) if (field.kind === "checkbox" && isShown(field, values)) data.set(field.name, values[field.name]);
      for (const [name, value] of Object.entries(hidden)) data.set(name, value);
      if (event.nativeEvent.submitter?.name === "sure") data.set("sure", "yes");
      if (windmon.showsOldFigures) data.set("from_old_figures", "yes");
      setState({ what: "Working" });
      const onSent = (share) => setState({ what: share < 100 ? `Sending: ${share} %` : "Working" });
      let reply = await ask("POST", `/actions/${action}`, data, onSent);
      while (reply.ticket) {
        setState(reply);
        reply = await ask("GET", `/work/${reply.ticket}`);
      }
      setState({ refused: reply.refused, ask: reply.ask, secret: reply.done?.secret });
      if (reply.redraw) return void (windmon.toast(reply.refused), windmon.go());
      if (!reply.done) return void (element.isConnected || windmon.toast(reply.refused));
      for (const file of element.querySelectorAll("[type=file]")) file.value = "";
      setValues(initialValues(fields));
      windmon.toast(reply.done.message);
      windmon.go(from === windmon.here() ? reply.done.go : null);
    };
    const change = (field, value) => {
      setValues((before) => ({ ...before, [field.name]: value }));
      if (state.ask) setState({});
    };
    return h(
      "form",
      { className: fields.length ? "form" : "form lone", onSubmit: send },
      fieldsOf(fields, values, change),
      state.refused && h("div", { className: `notice ${state.ask ? "warn" : "bad"}`, role: "alert" }, state.refused),
      h(
        "div",
        { className: "row submit" },
        h("button", { className: primary ? "primary" : "", "aria-disabled": Boolean(state.what) }, submit),
        state.ask && h("button", { name: "sure" }, "It is right: save it anyway"),
        state.what && h(windmon.Progress, { what: state.what, done: state.step, total: state.steps }),
      ),
      state.secret && h("div", { className: "notice good", role: "status" }, "Copy it now. It is not shown again: ", h("code", null, state.secret)),
    );
  }

  // A form about something else, or with other stored values, starts afresh.
  windmon.Form = (props) => h(Form, { ...props, key: JSON.stringify([props.action, props.hidden, initialValues(props.fields)]) });
})();
