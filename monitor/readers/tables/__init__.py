"""Production, fleet and index tables as people keep them: from a grid of cells to monthly figures."""
