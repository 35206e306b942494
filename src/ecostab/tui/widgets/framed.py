"""A widget with labels in its border."""

from typing import Any, Self

from rich.text import Text
from textual.geometry import Region
from textual.widget import Widget


class Framed(Widget):
    """A bordered widget whose new label repaints only the two edges, not the whole widget."""

    _labels_shown: tuple[Text, Text | None] | None = None
    _labelling = False

    def label(self, title: Text, subtitle: Text | None = None) -> None:
        if self._labels_shown != (title, subtitle):
            self._labels_shown, self._labelling = (title, subtitle), True
            self.border_title, self.border_subtitle = title, subtitle
            self._labelling = False
            self.call_later(self._repaint_edges)  # Asked for during a paint, it would be lost.

    def refresh(self, *regions: Region, **options: Any) -> Self:
        return self if self._labelling else super().refresh(*regions, **options)

    def _repaint_edges(self) -> None:
        left, top = self.content_offset
        width, height = self.outer_size
        self.refresh(*(Region(-left, y - top, width, 1) for y in (0, height - 1)))
