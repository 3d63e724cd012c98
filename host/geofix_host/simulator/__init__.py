"""Simulated receivers, and captures replayed at their own pace."""
