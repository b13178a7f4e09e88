/* Light or dark: the system's choice until the user makes one. Runs before the first paint. */
(() => {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const chosen = fspage.memory("localStorage", "fsdash-theme");

  function follow() {
    root.dataset.theme = chosen.get() ?? (system.matches ? "dark" : "light");
  }

  fspage.actions.theme = () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    chosen.set(root.dataset.theme);
  };
  system.addEventListener("change", follow);
  follow();
})();
