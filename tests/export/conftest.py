from town_plan import courier, plan, town

__all__ = ["courier", "plan", "town"]
