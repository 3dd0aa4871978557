// Pausing an animation makes Plotly reject a promise, with no reason.
addEventListener("unhandledrejection", event => event.reason ?? event.preventDefault());
for (const plot of document.querySelectorAll(".plot")) {
  const save = (format, icon, scale) => ({
    name: `Download as ${format.toUpperCase()}`, icon,
    click: () => Plotly.downloadImage(plot, {format, scale, filename: plot.dataset.name}),
  });
  const config = {
    responsive: true, displaylogo: false, showSendToCloud: false,
    modeBarButtonsToRemove: ["toImage", "select2d", "lasso2d"],
    modeBarButtonsToAdd: [save("png", Plotly.Icons.camera, 3), save("svg", Plotly.Icons.disk, 1)],
  };
  const figure = JSON.parse(plot.nextElementSibling.textContent);
  plot.style.height = `${figure.layout.height ?? 450}px`;
  Plotly.newPlot(plot, {...figure, config});
}
