"""Raspberry Pi Pico."""
