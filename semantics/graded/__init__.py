"""The graded calculus of "Don't exhaust, don't waste" (Bianchini et al., JFP 36, 2026)."""
