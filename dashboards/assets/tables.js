// A native table that sorts, searches, pages and downloads.
(() => {
  const windmon = (window.windmon ??= {});
  const { createElement: h, useState } = React;
  const SEARCH_FROM_ROWS = 6;
  const LONG_TEXT = 16; // on a phone, a row's name wraps beyond this
  const collator = new Intl.Collator("en", { numeric: true });

  // Missing values come last in both directions.
  const byColumn = ({ column, sign }) => (one, other) => {
    const [a, b] = [one[column].value, other[column].value];
    if (a === undefined || b === undefined) return (a === undefined) - (b === undefined);
    return sign * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
  };

  function cellOf(cell, head, column) {
    let content = cell.button ? h(windmon.Form, cell.button) : cell.text;
    if (cell.tone) content = h("span", { className: `badge ${cell.tone}` }, content);
    if (cell.href) {
      content = h("a", { href: cell.href, download: cell.download ? "" : undefined, "aria-label": cell.label }, content);
    } else if (cell.label) content = h("span", { role: "img", "aria-label": cell.label }, content);
    const shaded = cell.shade !== undefined;
    return h(
      column === 0 ? "th" : "td",
      {
        key: column,
        scope: column === 0 ? "row" : undefined,
        className: [head.numeric && "numeric", head.wrap && "wrap", cell.text.length > LONG_TEXT && "long", shaded && (cell.shade < 0 ? "low" : "high")].filter(Boolean).join(" "),
        style: shaded ? { "--shade": Math.abs(cell.shade) } : undefined,
        "data-tip": cell.label,
      },
      content,
      cell.note && h("small", null, cell.note),
    );
  }

  function headOf(head, column, order, setOrder) {
    const sign = order?.column === column ? order.sign : 0;
    const turn = () => setOrder(sign < 0 ? null : { column, sign: sign ? -1 : 1 });
    return h(
      "th",
      { key: column, scope: "col", className: head.numeric ? "numeric" : "", "aria-sort": { 1: "ascending", "-1": "descending" }[sign] },
      h(
        "button",
        { type: "button", onClick: turn, "data-tip": head.tip, "aria-description": head.tip },
        h("span", { className: head.tip ? "term" : "" }, head.title),
        head.unit && h("span", { className: "unit" }, ` ${head.unit}`),
      ),
    );
  }

  function Table({ name, title, note, fields, nothing, heads, rows, pageSize, look }) {
    const [search, setSearch] = useState("");
    const [order, setOrder] = useState(null);
    const [limit, setLimit] = useState(pageSize);
    const words = search.toLowerCase().split(/\s+/).filter(Boolean);
    const found = rows.filter((row) => {
      const text = words.length ? row.map((cell) => `${cell.text} ${cell.note ?? ""}`).join(" ").toLowerCase() : "";
      return words.every((word) => text.includes(word));
    });
    if (order && order.column < heads.length) found.sort(byColumn(order));
    const query = new URLSearchParams({ page: windmon.here(), table: name });
    const download = (ending, label) =>
      h("a", { className: "button small", href: `/download.${ending}?${query}`, download: "", "aria-label": `${title} as ${label}` }, label);
    const searchBox = h("input", {
      type: "search",
      placeholder: "Search",
      "aria-label": `Search ${title}`,
      value: search,
      onChange: (event) => setSearch(event.target.value),
    });
    const grid = h(
      "table",
      { className: look },
      h("thead", null, h("tr", null, heads.map((head, column) => headOf(head, column, order, setOrder)))),
      h("tbody", null, found.slice(0, limit).map((row, at) => h("tr", { key: at }, row.map((cell, column) => cellOf(cell, heads[column], column))))),
    );
    return h(
      "section",
      { className: "card table" },
      h(
        "div",
        { className: "card-head" },
        h("div", null, h("h2", null, title), note && h("p", { className: "note" }, note)),
        rows.length > 0 && h("div", { className: "row" }, rows.length >= SEARCH_FROM_ROWS && searchBox, download("csv", "CSV"), download("xlsx", "Excel")),
      ),
      fields.length > 0 && h(windmon.Controls, { fields }),
      found.length
        ? h("div", { className: "scroll", tabIndex: 0, role: "group", "aria-label": title }, grid)
        : h("p", { className: "note", role: "status" }, rows.length ? "No row matches. Try fewer words." : nothing),
      found.length > limit &&
        h("button", { type: "button", className: "more", onClick: () => setLimit(Infinity) }, `Show all ${found.length.toLocaleString("en")} rows`),
    );
  }

  windmon.Table = (props) => h(Table, { ...props, key: props.name });
})();
