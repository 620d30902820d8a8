// Draw each stored figure. One with several frames gets a slider that switches between them.
addEventListener("DOMContentLoaded", () => {
  for (const holder of document.querySelectorAll(".nm-figure")) {
    const { name, start, frames } = JSON.parse(holder.querySelector("script").textContent);
    const [control, plot, caption] = ["label", "div", "p"].map((tag) => holder.appendChild(document.createElement(tag)));
    const value = document.createElement("output");
    const show = (index) => {
      const { data, layout } = JSON.parse(frames[index].figure);
      plot.style.height = `${layout.height ?? 450}px`;
      plot.style.minWidth = layout.xaxis2 ? "640px" : "480px";
      Plotly.react(plot, data, layout, { responsive: true, displaylogo: false, showSendToCloud: false });
      caption.textContent = frames[index].caption;
      value.textContent = frames[index].label;
    };
    if (frames.length > 1) {
      const slider = Object.assign(document.createElement("input"), { type: "range", max: frames.length - 1 });
      slider.value = start;
      slider.addEventListener("input", () => show(slider.value));
      control.append(`${name} `, slider, " ", value);
    }
    show(start);
  }
});
