from .canvas import save_figure as save_figure
