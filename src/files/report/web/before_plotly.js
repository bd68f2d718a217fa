// Plotly reads its 2D canvases back, which browsers want to be told of.
const plainGetContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, options) {
  const wanted = kind === "2d" ? { willReadFrequently: true, ...options } : options;
  return plainGetContext.call(this, kind, wanted);
};
