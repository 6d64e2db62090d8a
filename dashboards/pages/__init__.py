"""The pages. A module with a PAGE (dashboards.web.page.Page) is found by itself."""
