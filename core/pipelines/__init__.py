"""Stages over one evolving plan, which can be resumed."""
