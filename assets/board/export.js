// A view as an SVG or PNG file for a paper: on white, at a fixed size, with its highlights.
"use strict";
{
  const fs = window.fsboardParts;
  const { state } = fs;
  const WIDTH = 720; // 19 cm at 96 to the inch
  const HEIGHT = 380;
  const PANEL_HEIGHT = 110;
  const KEY_HEIGHT = 22;
  const PNG_DENSITY = 3.125; // 300 to the inch

  fs.download = async (id, format) => {
    const svg = await pictureOf(fs.plots[id]);
    const text = new XMLSerializer().serializeToString(svg);
    const vector = new Blob([text], { type: "image/svg+xml" });
    const href = URL.createObjectURL(format === "svg" ? vector : await rasterise(vector));
    const stem = state.search.names[0]
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .slice(0, 40)
      .replace(/^-|-$/g, "");
    fs.element("a", { href, download: `${stem || "fsdash"}-${id}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };

  async function pictureOf(plot) {
    const { figure, kind, zoom } = plot;
    const ink = state.search.palette;
    const panels = fs.yAxisNames(figure.layout).length;
    const height = Math.max(HEIGHT, PANEL_HEIGHT * panels);
    const frame = fs.frameOf(figure, kind, { width: WIDTH, height, ink, zoom });
    const bare = plot.id === "trajectories" && fs.showsOnlySelected();
    const data = frame.data.map((trace) => ({ ...trace, opacity: bare ? 0 : 1 }));
    const address = await Plotly.toImage(
      { data, layout: frame.layout },
      { format: "svg", width: WIDTH, height },
    );
    const plotted = new DOMParser().parseFromString(
      decodeURIComponent(address.slice(address.indexOf(",") + 1)),
      "image/svg+xml",
    );

    const body = fs.svgElement("g", { transform: `translate(0 ${KEY_HEIGHT})` });
    const size = { width: WIDTH, height: height + KEY_HEIGHT };
    const svg = fs.svgElement(
      "svg",
      { ...size, viewBox: `0 0 ${size.width} ${size.height}` },
      fs.svgElement("title", {}, plot.title),
      fs.svgElement("rect", { ...size, fill: ink.surface }),
      body,
    );
    const pen = new fs.SvgPen(body, frame);
    plot.draw("under", pen, frame);
    body.append(...plotted.documentElement.childNodes);
    plot.draw("marks", pen, frame);
    const early = state.position < state.search.drawnM.length - 1;
    if (early) kind.cursor?.(pen, frame);
    drawKey(pen, frame, kind.key ?? [], (early && kind.cursor) || kind.followsStep?.includes("under"));
    return svg;
  }

  /** Above the plot: what each colour marks, and the step where the picture depends on it. */
  function drawKey(pen, { ink, left, right }, own, showsStep) {
    const highlights = fs.highlights();
    const taken = own.reduce((sum, [name]) => sum + fs.textWidth(name) + 30, 0);
    const room = (right - left - 70 - taken) / highlights.length - 30;
    let x = left;
    for (const { name, units, token, isOwn } of [
      ...own.map(([name, token]) => ({ name, token, isOwn: true })),
      ...highlights,
    ]) {
      let text = name ?? fs.describeUnits(units);
      while (!isOwn && text.length > 2 && fs.textWidth(text) > room)
        text = `${text.slice(0, Math.min(text.length - 2, 120))}…`;
      pen.rects({ colour: ink[token] }, [[x, -15, 9, 9]]);
      pen.text({ colour: ink.text }, x + 14, -6.5, text);
      x += fs.textWidth(text) + 30;
    }
    if (showsStep) pen.text({ colour: ink.accent, anchor: "end" }, right, -6.5, `m = ${fs.step()}`);
  }

  async function rasterise(vector) {
    const image = Object.assign(new Image(), { src: URL.createObjectURL(vector) });
    await image.decode();
    const [width, height] = [image.width, image.height].map((side) =>
      Math.round(side * PNG_DENSITY),
    );
    const canvas = fs.element("canvas", { width, height });
    canvas.getContext("2d").drawImage(image, 0, 0, width, height);
    URL.revokeObjectURL(image.src);
    return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
  }
}
