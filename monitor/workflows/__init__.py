"""The use cases. They alone join readers, store and calculations."""
