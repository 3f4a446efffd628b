function drawCharts() {
  for (const element of document.querySelectorAll("[data-figure]:empty")) {
    const { data, layout } = JSON.parse(element.dataset.figure);
    Plotly.newPlot(element, data, layout, { responsive: true, displayModeBar: false });
  }
}
drawCharts();
document.addEventListener("renewed", drawCharts);

// Paper is narrower than the screen, and plotly draws for one width. So each chart is scaled as a picture.
addEventListener("beforeprint", () => {
  for (const svg of document.querySelectorAll(".chart .main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
});
addEventListener("afterprint", () => document.querySelectorAll(".chart .main-svg").forEach((svg) => svg.removeAttribute("viewBox")));
