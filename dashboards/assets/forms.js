// Forms, which send their fields to an action, and controls, which write theirs into the address.
(() => {
  const windmon = (window.windmon ??= {});
  const { createElement: h, useEffect, useRef, useState } = React;
  const { draw, formOf, gathered, names } = windmon.fields;
  const TYPING_PAUSE_MS = 500;
  const SLIDING_PAUSE_MS = 120;

  // What the browser itself finds amiss: a half-typed month, or an empty field that is needed.
  function incomplete(element) {
    const input = element.querySelector(":is(input, select, textarea):invalid");
    return input && { field: input.name, message: `${input.labels[0]?.firstChild.textContent}: ${input.validationMessage}` };
  }

  windmon.Controls = ({ fields }) => {
    const [typed, setTyped] = useState({});
    const [refusal, setRefusal] = useState();
    const element = useRef();
    const waiting = useRef({ changes: {} });
    const inForce = JSON.stringify(fields.map((field) => field.value));
    useEffect(() => {
      const { name } = element.current.contains(document.activeElement) ? document.activeElement : {};
      const isTyping = fields.some((field) => field.name === name && field.kind === "number" && String(field.value ?? "") === waiting.current.sent?.[name]);
      setTyped((before) => ({ ...(isTyping && name in before && { [name]: before[name] }), ...waiting.current.changes }));
    }, [inForce]);
    useEffect(() => () => clearTimeout(waiting.current.timer), []);
    const send = () => {
      const { changes } = waiting.current;
      const { pairs, refusal = incomplete(element.current) } = gathered(formOf(fields, changes));
      setRefusal(refusal);
      if (refusal) return;
      const query = new URLSearchParams(location.search);
      waiting.current = { changes: {}, sent: {} };
      for (const name of Object.keys(changes)) {
        const value = pairs.filter((pair) => pair[0] === name).map((pair) => pair[1]).join();
        waiting.current.sent[name] = value;
        if (value === "") query.delete(name);
        else query.set(name, value);
      }
      windmon.go(location.pathname + (query.size ? `?${query}` : ""), { replace: true });
    };
    const change = (values, field) => {
      setTyped((before) => ({ ...before, ...values }));
      clearTimeout(waiting.current.timer);
      Object.assign(waiting.current.changes, values);
      const pause = { select: 0, checkbox: 0, range: SLIDING_PAUSE_MS }[field.kind] ?? TYPING_PAUSE_MS;
      waiting.current.timer = setTimeout(send, pause);
    };
    const onBlur = () => incomplete(element.current) && setRefusal(incomplete(element.current));
    return h("div", { className: "controls", ref: element, onBlur }, draw(formOf(fields, typed, { change, refusal })));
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

  function Form({ action, fields, submit, hidden, primary, confirm, draft }) {
    const [typed, setTyped] = useState(() => JSON.parse((draft && sessionStorage.getItem(draft.key)) ?? "{}"));
    useEffect(() => void (draft && sessionStorage.setItem(draft.key, JSON.stringify(typed))), [typed]);
    const [state, setState] = useState({});
    const own = useRef();
    const change = (values) => {
      setTyped((before) => ({ ...before, ...values }));
      if (state.ask) setState({});
    };
    const form = formOf(fields, typed, { change, refusal: state.refusal });
    useEffect(() => {
      if (state.refusal) (own.current.querySelector("[aria-invalid]") ?? own.current.querySelector("[role=alert]"))?.focus();
    }, [state.refusal]);
    const send = async (event) => {
      event.preventDefault();
      if (state.what || (confirm && !window.confirm(confirm))) return;
      const element = event.currentTarget;
      const { pairs, refusal = incomplete(element) } = gathered(form);
      if (refusal) return setState({ refusal });
      const data = new FormData();
      const from = windmon.here();
      for (const pair of pairs) data.append(...pair);
      for (const [name, value] of Object.entries(hidden)) data.set(name, value);
      if (event.nativeEvent.submitter?.name) data.set(event.nativeEvent.submitter.name, "yes");
      if (windmon.showsOldFigures) data.set("from_old_figures", "yes");
      setState({ what: "Working" });
      const onSent = (share) => setState({ what: share < 100 ? `Sending: ${share} %` : "Working" });
      let reply = await ask("POST", `/actions/${action}`, data, onSent);
      while (reply.ticket) {
        setState(reply);
        reply = await ask("GET", `/work/${reply.ticket}`);
      }
      if (reply.redraw) return void (setState({}), windmon.toast(reply.refused), windmon.go());
      const marked = reply.field && names(form).includes(reply.field) && { field: reply.field, message: reply.refused };
      setState(marked ? { refusal: marked } : { refused: reply.refused, ask: reply.ask, secret: reply.done?.secret });
      if (!reply.done) return void (element.isConnected || windmon.toast(reply.refused));
      setTyped({});
      if (draft) sessionStorage.removeItem(draft.key);
      windmon.toast(reply.done.message);
      windmon.go(from === windmon.here() ? reply.done.go : null);
    };
    return h(
      "form",
      { className: fields.length ? "form" : "form lone", onSubmit: send, noValidate: true, ref: own },
      draw(form),
      state.refused && h("div", { className: `notice ${state.ask ? "warn" : "bad"}`, role: "alert" }, state.refused),
      h(
        "div",
        { className: "row submit" },
        h("button", { className: primary ? "primary" : "", "aria-disabled": Boolean(state.what) }, submit),
        draft && h("button", { name: "draft" }, draft.button),
        state.ask && h("button", { name: "sure" }, "It is right: save it anyway"),
        state.what && h(windmon.Progress, { what: state.what, done: state.step, total: state.steps }),
      ),
      state.secret && h("div", { className: "notice good", role: "status" }, "Copy it now. It is not shown again: ", h("code", null, state.secret)),
    );
  }

  // A form about something else, or with other stored values, starts afresh.
  windmon.Form = (props) => h(Form, { ...props, key: JSON.stringify([props.action, props.hidden, props.fields.map((each) => [each.name, each.value, each.values])]) });
})();
