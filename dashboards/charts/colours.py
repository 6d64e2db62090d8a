"""The charts' colours. They follow Okabe and Ito's palette for colour-blind readers, and suit both themes and paper."""

BLUE, ORANGE, GREEN, PURPLE = "#2b83c6", "#e69f00", "#009e73", "#cc79a7"
RED, SKY, GREY = "#d55e00", "#7fc1ea", "#8793a1"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY)
