"""What trackers call their values, in the languages that faultcast reads."""

import re
import unicodedata


def fold(text: str) -> str:
    """Text without case, accents, spaces or punctuation: "Won't Fix" and "WONTFIX" are one word."""
    letters = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    return re.sub(r"[^\w#]|_", "", unicodedata.normalize("NFC", letters))


def words(text: str) -> tuple[str, ...]:
    """Comma-separated names, folded, in order."""
    return tuple(fold(word) for word in text.split(","))


DEFECT = words(
    "bug, bugs, defect, defects, bug report, Fehler, Defekt, Programmfehler, anomalie, bogue, défaut, error, errores,"
    "defecto, fallo, defeito, erro, 버그, 결함, バグ, 不具合, ошибка, баг, дефект, 错误, 缺陷"
)
NOT_DEFECT_SEVERITY = words(
    "enhancement, feature, feature request, Feature-Wunsch, Verbesserung, fonctionnalité, amélioration, funcionalidad,"
    "mejora, recurso, funcionalidade, melhoria, 기능, 새로운 기능, 개선, 機能, 要望, 機能追加, нововведение, улучшение"
)
REJECTED = words(
    "invalid, not a bug, not a problem, not a defect, not an issue, as designed, by design, works as designed,"
    "working as designed, works as intended, working as intended, cannot reproduce, can't reproduce, can not reproduce,"
    "could not reproduce, unable to reproduce, not reproducible, unreproducible, no repro, incomplete,"
    "insufficient data, works for me, information provided, no change required, rejected,"
    "ungültig, kein Fehler, kein Problem, nicht reproduzierbar, kann nicht reproduziert werden, unvollständig,"
    "abgewiesen, abgelehnt, keine Änderung notwendig,"
    "invalide, non valide, impossible à reproduire, reproduction impossible, non reproductible, incomplet, incomplète,"
    "rejeté, rejetée, pas un bug, pas de changement requis, aucun changement requis,"
    "inválido, inválida, no válido, no válida, no se puede reproducir, no reproducible, incompleto, incompleta,"
    "rechazado, rechazada, no es un error, no se requieren cambios,"
    "não é possível reproduzir, não pode ser reproduzido, não reproduzível, incapaz de reproduzir, rejeitado,"
    "rejeitada, não é um bug, não é um caso,"
    "재현 불가, 재현할 수 없음, 재현 안 됨, 거절, 거부, 반려, 유효하지 않음, 버그 아님, 결함 아님, 불완전,"
    "却下, 再現不可, 再現できない, 再現しない, 再現不能, 無効, 不完全, 仕様, 仕様通り, 修正不要, 変更不要,"
    "отклонена, отклонен, отклонено, не воспроизводится, невозможно воспроизвести, не удается воспроизвести,"
    "не ошибка, неполный, изменения не нужны, 已拒绝,"
    "unable to duplicate, как задумано, ошибочная"
)
DUPLICATE = words(
    "duplicate, duplicated, dup, dupe, Duplikat, doppelt, doublon, dupliqué, en double, duplicado, duplicada,"
    "중복, 중복됨, 重複, дубликат, дубль, повтор, 重复"
)
NOT_FIXED = words(
    "won't fix, won't do, will not fix, not planned, later, remind, deferred, suspended, not fixable, can't fix,"
    "abandoned, auto closed, obsolete, EOL, moved, removed, workaround, declined, wird nicht behoben,"
    "wird nicht erledigt, ne sera pas corrigé, ne sera pas fait, no se arreglará, no se hará, não será corrigido,"
    "não será feito, 수정하지 않음, 하지 않음, 修正しない, 対応しない, не будет исправлено, не будет выполнено"
)
UNRESOLVED = words(
    ", unresolved, open, new, none, reopened, nicht erledigt, offen, wiedereröffnet, non résolu, ouvert, réouvert,"
    "sin resolver, abierta, reabierta, não resolvido, aberto, reaberto, 미해결, 해결되지 않음, 未解決, 不明,"
    "не решен, не решено, нерешенные, нет решения, открыта, переоткрыта, rouvert"
)
CLOSED = words(
    "closed, resolved, done, verified, fixed, completed, removed, erledigt, geschlossen, gelöst, fertig, fermé,"
    "fermée, résolu, résolue, terminé, terminé(e), cerrado, cerrada, resuelto, resuelta, listo, finalizada, fechado,"
    "fechada, resolvido, resolvida, concluído, 완료, 해결, 해결됨, 종료, 닫힘, 終了, 解決, 解決済み, 完了, クローズ,"
    "закрыт, закрыта, решен, решена, готово, 已关闭, 已解决"
)
SEVERE = words(
    "blocker, blocking, block, critical, crit, highest, showstopper, urgent, immediate, crash, fatal, catastrophic,"
    "emergency, very high, severe, data loss, release blocker, critical urgent, 0, 1, A, S, S0, S1, P0, P1, sev 0,"
    "sev 1, kritisch, blockierend, Blockade, Absturz, höchste, dringend, sofort, bloquant, bloquante, critique,"
    "plantage, la plus élevée, immédiat, immédiate, urgente, bloqueante, bloqueadora, bloqueo, crítica, crítico,"
    "más alta, muy alta, inmediata, bloqueador, obstáculo, travamento, mais alta, imediata, imediato, 차단, 치명,"
    "치명적, 심각, 긴급, 즉시, 가장 높음, 최상, 매우 높음, ブロッカー, クリティカル, 致命, 致命的, 重大, 緊急, 最高,"
    "急いで, 今すぐ, クラッシュ, блокирующий, блокирующая, блокер, критический, критическая, критичный, критичная,"
    "авария, наивысший, срочный, немедленный, 阻塞, 严重, 紧急, 立刻, 崩溃"
)
MILD = words(
    "major, minor, trivial, normal, high, medium, low, lowest, moderate, average, cosmetic, tweak, text, serious,"
    "important, 2, 3, 4, 5, B, C, D, S2, S3, S4, P2, P3, P4, P5, sev 2, sev 3, sev 4, hoch, mittel, niedrig,"
    "niedrigste, schwer, schwerwiegend, schwerer Fehler, kleinerer Fehler, geringfügig, Unschönheit, Fehler im Text,"
    "majeur, majeure, mineur, mineure, haut, haute, élevée, moyen, moyenne, bas, basse, faible, normale, simple, texte,"
    "cosmétique, alta, alto, media, medio, baja, bajo, más baja, mayor, menor, ajuste, texto, baixa, baixo, maior,"
    "grande, pequeno, mínimo, 높음, 보통, 중간, 낮음, 가장 낮음, 주요, 중요, 중요함, 사소, 사소함, 경미, 상, 중, 하,"
    "高, 中, 低, 最低, 高め, 低め, 通常, 普通, 重要, 軽微, メジャー, マイナー, высокий, средний, низкий, нормальный,"
    "обычный, серьезный, значительный, незначительный, тривиальный, основной, большое, малое, 一般, 轻微, 次要, 主要,"
    "提示, 建议"
)
NO_VALUE = words(", none, n/a, unspecified, undefined, undecided, unprioritized, unknown, not set")
