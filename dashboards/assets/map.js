// A place by a click on the outlines of the countries, in Mercator's projection with degrees as its unit.
(() => {
  const windmon = (window.windmon ??= {});
  const { createElement: h, Fragment, useEffect, useRef, useState } = React;
  const RADIANS = Math.PI / 180;
  const yOf = (latitude) => -Math.asinh(Math.tan(Math.max(-85, Math.min(85, latitude)) * RADIANS)) / RADIANS;
  const latitudeOf = (y) => Math.atan(Math.sinh(-y * RADIANS)) / RADIANS;

  function pathOf({ arcs, objects, transform: { scale, translate } }) {
    const lines = arcs.map((arc) => {
      let [x, y] = [0, 0];
      return arc.map(([east, north]) => [(x += east) * scale[0] + translate[0], yOf((y += north) * scale[1] + translate[1])]);
    });
    const ring = (numbers) => {
      const points = numbers.flatMap((number) => (number < 0 ? lines[~number].toReversed() : lines[number]));
      let before = points[0][0]; // a ring that crosses the date line carries on past it
      return `M${points.map(([x, y]) => `${(before = x + 360 * Math.round((before - x) / 360)).toFixed(3)},${y.toFixed(3)}`).join(" ")}Z`;
    };
    const rings = objects.countries.geometries.flatMap((each) => (each.type === "Polygon" ? each.arcs : each.arcs.flat()));
    return rings.map(ring).join("");
  }
  let outlines;
  const loaded = () => (outlines ??= fetch("/assets/outlines/world_50m.json").then((reply) => reply.json()).then(pathOf));

  function Picker({ start, onPick, onClose }) {
    const [dialog, drag] = [useRef(), useRef()];
    const [path, setPath] = useState("");
    const [pin, setPin] = useState(start);
    const [view, setView] = useState(start ? { x: start[1], y: yOf(start[0]), span: 8 } : { x: 0, y: -25, span: 220 });
    useEffect(() => {
      dialog.current.showModal();
      loaded().then(setPath, () => ((outlines = null), windmon.toast(windmon.OFFLINE)));
    }, []);
    const at = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(event.currentTarget.getScreenCTM().inverse());
    const zoom = (factor, { x, y } = view) => {
      const kept = Math.max(0.25, Math.min(360, view.span * factor)) / view.span;
      setView({ x: x + (view.x - x) * kept, y: y + (view.y - y) * kept, span: view.span * kept });
    };
    const pointing = {
      onWheel: (event) => zoom(event.deltaY > 0 ? 1.25 : 0.8, at(event)),
      onPointerDown: (event) => (drag.current = { held: at(event), from: [event.clientX, event.clientY] }),
      onPointerMove: (event) => {
        if (!event.buttons || !drag.current) return;
        const [{ held, from }, now] = [drag.current, at(event)];
        drag.current.moved ||= Math.hypot(event.clientX - from[0], event.clientY - from[1]) > 5;
        if (drag.current.moved) setView({ ...view, x: view.x + held.x - now.x, y: view.y + held.y - now.y });
      },
      onClick: (event) => {
        if (drag.current?.moved) return;
        const { x, y } = at(event);
        setPin([latitudeOf(y), x - 360 * Math.round(x / 360)].map((degrees) => Number(degrees.toFixed(3))));
        if (view.span > 8) setView({ x, y, span: view.span / 4 }); // from afar, a click is too rough to be the last
      },
    };
    const press = (text, onClick, more) => h("button", { type: "button", onClick, ...more }, text);
    const close = () => dialog.current.close();
    const { written } = windmon.entry;
    return h(
      "dialog",
      { ref: dialog, className: "map-picker", "aria-label": "Map", onClose },
      h("p", { role: "status" }, pin ? `${written(pin[0])}° north, ${written(pin[1])}° east. Click again to correct it.` : "Click on the place. Drag to move the map."),
      h(
        "svg",
        { viewBox: [view.x - view.span / 2, view.y - view.span / 2, view.span, view.span].join(" "), role: "img", "aria-label": "Outlines of the countries", ...pointing },
        h("path", { d: path }),
        pin && h("path", { className: "pin", d: `M${pin[1]},${yOf(pin[0])}h0` }),
      ),
      h(
        "div",
        { className: "row" },
        press("Use this place", () => (onPick(pin), close()), { className: "primary", disabled: !pin }),
        press("Zoom in", () => zoom(0.5)),
        press("Zoom out", () => zoom(2)),
        press("Cancel", close),
      ),
    );
  }

  // `name` is that of a longitude. Its latitude stands beside it.
  windmon.MapButton = ({ name, form, valueOf }) => {
    const [isOpen, setOpen] = useState(false);
    const fields = ["latitude", "longitude"].map((kind) => [{ kind }, name.replace(/\w+$/, kind)]);
    const place = fields.map(([field, at]) => windmon.entry.read(valueOf(field, at, form), field).value);
    const onPick = (pin) => form.change(Object.fromEntries(fields.map(([, at], axis) => [at, windmon.entry.written(pin[axis])])), {});
    const start = place.every(Number.isFinite) ? place : null;
    return h(Fragment, null, h("button", { type: "button", onClick: () => setOpen(true) }, "Map"), isOpen && h(Picker, { start, onPick, onClose: () => setOpen(false) }));
  };
})();
