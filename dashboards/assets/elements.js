// The shell's components and what they share. A page is drawn by the server from its address, and from nothing else.
(() => {
  const windmon = (window.windmon ??= {});
  const { createElement: h, useEffect, useState } = React;
  const root = document.documentElement;
  const OFFLINE = "The server does not answer. Check that it is running, then try again.";
  let draw = () => {};
  let toastTimer;

  windmon.here = () => location.pathname + location.search;
  windmon.OFFLINE = OFFLINE;

  // Shows an address; without one, draws the page anew.
  windmon.go = (href, { replace = false } = {}) => {
    if (href && href !== windmon.here()) history[replace ? "replaceState" : "pushState"](null, "", href);
    root.dataset.loading = "";
    draw();
  };

  windmon.toast = (text) => {
    const toast = document.getElementById("toast");
    toast.textContent = text;
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (toast.textContent = ""), 7000);
  };

  windmon.signInAgain = () => location.assign(`/sign-in?next=${encodeURIComponent(windmon.here())}`);

  // A line never breaks between a number and its %. Done here, so that downloads and the API keep a plain space.
  new MutationObserver((changes) => {
    for (const target of new Set(changes.map((change) => change.target))) {
      const texts = document.createTreeWalker(target, NodeFilter.SHOW_TEXT);
      for (let node = target; node; node = texts.nextNode()) {
        if (node.nodeType !== Node.TEXT_NODE || !/\d %/.test(node.data)) continue;
        if (!node.parentElement?.closest("textarea, option, svg")) node.data = node.data.replace(/(\d) %/g, "$1\u00a0%");
      }
    }
  }).observe(root, { childList: true, characterData: true, subtree: true });

  // Dash says nothing when its request fails.
  const plainFetch = window.fetch;
  window.fetch = async (resource, options) => {
    if (!String(resource).includes("_dash-update-component")) return plainFetch(resource, options);
    const response = await plainFetch(resource, options).catch(() => null);
    if (response?.ok) return response;
    delete root.dataset.loading;
    if (response?.status === 401) windmon.signInAgain();
    else windmon.toast(OFFLINE);
    return new Response(null, { status: 204 });
  };

  document.addEventListener("click", (event) => {
    const link = event.target.closest?.("#shell a[href^='/']:not([download], [target], [href^='/api/'])");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    windmon.go(link.getAttribute("href"));
  });

  // A chart with data-opens leads to the month that is clicked. plotly forgets its listeners when it is drawn anew.
  document.addEventListener("pointerdown", (event) => {
    const chart = event.target.closest?.("[data-opens]");
    const plot = chart?.querySelector(".js-plotly-plot");
    plot?.removeAllListeners("plotly_click");
    plot?.on("plotly_click", ({ points: [point] }) => windmon.go(chart.dataset.opens + String(point.customdata ?? point.x).slice(0, 7)));
  });

  windmon.Address = ({ setProps }) => {
    useEffect(() => {
      let count = 0;
      draw = () => setProps({ shown: { href: windmon.here(), count: ++count } });
      addEventListener("popstate", () => windmon.go());
      windmon.go();
    }, []);
    return null;
  };

  // Arrives with every page. On a new one, the keyboard starts again at the content.
  let lastPlace;
  windmon.Drawn = ({ title, place, href, serial, old }) => {
    useEffect(() => {
      windmon.showsOldFigures = old;
      document.title = title;
      if (href === windmon.here()) delete root.dataset.loading;
      if (lastPlace !== undefined && place !== lastPlace) {
        scrollTo(0, 0);
        if (!document.activeElement?.closest(".picker")) document.getElementById("content").focus({ preventScroll: true });
        hideTip();
      }
      lastPlace = place;
      root.dataset.drawn = href;
    }, [serial]);
    return null;
  };

  windmon.Icon = ({ path }) =>
    h("svg", { className: "icon", viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: path }));

  windmon.Picker = ({ label, options, value }) =>
    h(
      "select",
      { className: "picker", "aria-label": label, value, onChange: (event) => windmon.go(event.target.value) },
      options.map(([href, title]) => h("option", { key: href, value: href }, title)),
    );

  windmon.ThemeSwitch = () => {
    const isDark = () => (root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches && "dark")) === "dark";
    const [dark, setDark] = useState(isDark);
    const turn = () => {
      root.dataset.theme = isDark() ? "light" : "dark";
      setDark(isDark());
      localStorage.setItem("theme", root.dataset.theme);
    };
    const label = dark ? "Use the light theme" : "Use the dark theme";
    const sun = "M12 8a4 4 0 100 8 4 4 0 000-8M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.5 1.5M17.5 17.5L19 19M5 19l1.5-1.5M17.5 6.5L19 5";
    const moon = "M20 14.5A8.5 8.5 0 019.5 4 8.5 8.5 0 1020 14.5";
    return h(
      "button",
      { type: "button", className: "quiet", "aria-label": label, title: label, onClick: turn },
      h(windmon.Icon, { path: dark ? sun : moon }),
    );
  };

  windmon.Progress = ({ what, done, total, refresh }) => {
    useEffect(() => {
      if (!refresh) return undefined;
      const timer = setInterval(() => "loading" in root.dataset || document.hidden || draw(), 1000);
      return () => clearInterval(timer);
    }, [refresh]);
    return h(
      "div",
      { className: "progress", role: "status" },
      h("span", null, total > 1 ? `${what} (${Math.min(done + 1, total)} of ${total})` : what),
      h("progress", { "aria-label": what, ...(total > 1 ? { value: done, max: total } : {}) }),
    );
  };

  // Terms share one tooltip, placed by script so that a scrolling table cannot clip it.
  windmon.Term = ({ text, tip }) =>
    h("button", { type: "button", className: "term", "data-tip": tip, "aria-description": tip }, text);

  function hideTip() {
    document.getElementById("tip").hidden = true;
  }

  function showTip(event) {
    const tip = document.getElementById("tip");
    const owner = event.target.closest?.("[data-tip]");
    if (!owner) return event.target === tip || hideTip();
    tip.textContent = owner.dataset.tip;
    tip.hidden = false;
    const box = owner.getBoundingClientRect();
    const below = box.bottom + tip.offsetHeight + 8 < innerHeight;
    tip.style.left = `${scrollX + Math.max(8, Math.min(box.left, root.clientWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${scrollY + (below ? box.bottom + 2 : box.top - tip.offsetHeight - 2)}px`;
    return true;
  }

  for (const kind of ["mouseover", "focusin", "click"]) document.addEventListener(kind, showTip);
  document.addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
})();
