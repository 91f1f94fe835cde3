"""The speech editor: draws a Plan, and turns gestures into edits."""
