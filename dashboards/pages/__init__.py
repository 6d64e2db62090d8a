"""The pages. A module with a PAGE (dashboards.page.Page) is found by itself."""
