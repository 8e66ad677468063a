"""Runs a set of rules, and posts each one's verdict to the board."""

from collections.abc import Iterable

from appliance.common.boundary import Boundary
from appliance.common.state import Stateful
from appliance.guard.board import AlertBoard, Verdict
from appliance.guard.rule import AlertKind, Rule


class Rules(Stateful):
    by_id: dict[str, Rule]

    def __init__(self, kinds: Iterable[AlertKind], board: AlertBoard, boundary: Boundary) -> None:
        self.by_id = {kind.id: kind.rule() for kind in kinds if kind.rule}
        self._board, self._boundary = board, boundary

    def judge(self, seen: object, *only: str) -> None:
        """A rule that fails keeps its last verdict."""
        for alert_id in only or self.by_id:
            self._boundary.run(alert_id, self._judge, alert_id, seen)

    def interrupt(self) -> None:
        for alert_id, rule in self.by_id.items():
            self._boundary.run(alert_id, rule.interrupt)

    def withdraw(self, alert_id: str) -> None:
        self.by_id[alert_id].withdraw()
        self._board.post(Verdict(alert_id, None))

    def _judge(self, alert_id: str, seen: object) -> None:
        rule = self.by_id[alert_id]
        if (priority := rule.judge(seen)) or alert_id in self._board.raised:
            self._board.post(Verdict(alert_id, priority, rule.measure, None, rule.began_s, rule.is_past))
