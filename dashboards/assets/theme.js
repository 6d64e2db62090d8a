// Runs before the first paint, so that a chosen theme never flashes the other. Without a choice, the system's holds.
try {
  const chosen = localStorage.getItem("theme");
  if (chosen) document.documentElement.dataset.theme = chosen;
} catch {
  // Storage may be switched off.
}
