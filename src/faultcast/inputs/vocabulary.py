"""What trackers call their values, in the languages that faultcast reads."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """Strip text of case, accents, spaces and punctuation, so that "Won't Fix" and "WONTFIX" are one word."""
    return re.sub(r"[^\w#]|_", "", _unaccented(text))


def _unaccented(text: str) -> str:
    return unicodedata.normalize("NFC", re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold())))


def words(text: str) -> tuple[str, ...]:
    """Split comma-separated names and fold each, keeping their order."""
    return tuple(fold(word) for word in text.split(","))


def says(text: str, pattern: str) -> bool:
    """Search text for a pattern that is written in lower case and without accents."""
    return bool(re.search(pattern, _unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:200])).strip()))


@lru_cache(maxsize=8192)
def parts(text: str) -> frozenset[str]:
    """List every run of a short text's words. In scripts without spaces, any run of letters may be a word."""
    found = re.findall(r"[^\W\d_\u2e80-\uffff]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:80]))
    wide = [letter for letter in fold(text[:80]) if letter >= "\u2e80"]
    runs = (each[start:end] for each in (found, wide) for end in range(len(each) + 1) for start in range(end))
    return frozenset(fold("".join(run)) for run in runs)


def _forms(verbs: tuple[str, ...], forms: str) -> tuple[str, ...]:
    return tuple(fold(form.replace("~", verb)) for form in forms.split(",") for verb in verbs)


# Korean, Japanese and Chinese make a status from a verb and a mark for done or for not yet.
FIXING = words("조치, 처리, 수정, 반영, 対応, 対処, 処理, 改修, 修正, 处理, 處理, 修复, 修復, 修改, 改")
CLOSING = words("해결, 완료, 종료, 검증, 解決, 完了, 終了, 検証, 解决, 完成, 关闭, 關閉, 验证, 驗證, 结案, 結案")
DONE, NOT_YET = "~완료, ~됨, ~済, ~済み, ~完了, 已~, ~完成, ~完毕", "미~, ~중, ~안됨, 未~, 待~, ~中, 尚未~, 正在~"

# Some lists open with the words as Bugzilla cuts them short.
DEFECT = words(
    "bug, bugs, defect, defects, bug report, Fehler, Defekt, Programmfehler, anomalie, bogue, défaut, error, errores,"
    "defecto, fallo, defeito, erro, 버그, 결함, バグ, 不具合, ошибка, баг, дефект, 错误, 缺陷, regression, fault, 오류,"
    "障害, 故障"
)
NOT_DEFECT_SEVERITY = words(
    "wishlist, enh, enhancement, feature, feature request, Feature-Wunsch,"
    "Verbesserung, fonctionnalité, amélioration, funcionalidad,"
    "mejora, recurso, funcionalidade, melhoria, 기능, 새로운 기능, 개선, 機能, 要望, 機能追加, нововведение, улучшение"
)
REJECTED = words(
    "inva, work, inco,"
    "invalid, not a bug, not a problem, not a defect, not an issue, as designed, by design, works as designed,"
    "working as designed, works as intended, working as intended, cannot reproduce, can't reproduce, can not reproduce,"
    "could not reproduce, unable to reproduce, not reproducible, unreproducible, no repro, incomplete,"
    "insufficient data, works for me, information provided, no change required, rejected, ungültig, kein Fehler,"
    "kein Problem, nicht reproduzierbar, kann nicht reproduziert werden, unvollständig, abgewiesen, abgelehnt,"
    "keine Änderung notwendig, invalide, non valide, impossible à reproduire, reproduction impossible,"
    "non reproductible, incomplet, incomplète, rejeté, rejetée, pas un bug, pas de changement requis,"
    "aucun changement requis, inválido, inválida, no válido, no válida, no se puede reproducir, no reproducible,"
    "incompleto, incompleta, rechazado, rechazada, no es un error, no se requieren cambios, não é possível reproduzir,"
    "não pode ser reproduzido, não reproduzível, incapaz de reproduzir, rejeitado, rejeitada, não é um bug,"
    "não é um caso, 재현 불가, 재현할 수 없음, 재현 안 됨, 거절, 거부, 반려, 유효하지 않음, 버그 아님, 결함 아님,"
    "불완전, 却下, 再現不可, 再現できない, 再現しない, 再現不能, 無効, 不完全, 仕様, 仕様通り, 修正不要, 変更不要,"
    "отклонена, отклонен, отклонено, не воспроизводится, невозможно воспроизвести, не удается воспроизвести, не ошибка,"
    "неполный, изменения не нужны, 已拒绝, unable to duplicate, как задумано, ошибочная, not bug, no bug, non issue,"
    "no defect, user error, test error, false positive, expected behavior, expected behaviour, spam, noop, 결함 아님,"
    "정상, 재현 안됨, 오류 아님, バグではない, 問題なし, 再現せず, 拒绝, 无效, 不是缺陷, 非缺陷, 不是问题, 无法重现,"
    "无法复现, 设计如此"
)
DUPLICATE = words(
    "dupl, duplicate, duplicated, dup, dupe, Duplikat, doppelt, doublon, dupliqué, en double, duplicado, duplicada,"
    "중복, 중복됨, 重複, дубликат, дубль, повтор, 重复, 重复Bug"
)
NOT_FIXED = words(
    "wont, move, inac, expi, opinion,"
    "won't fix, won't do, will not fix, not planned, later, remind, deferred, suspended, not fixable, can't fix,"
    "abandoned, auto closed, obsolete, EOL, moved, removed, workaround, declined, wird nicht behoben,"
    "wird nicht erledigt, ne sera pas corrigé, ne sera pas fait, no se arreglará, no se hará, não será corrigido,"
    "não será feito, 수정하지 않음, 하지 않음, 修正しない, 対応しない, не будет исправлено, не будет выполнено,"
    "cancelled, canceled, withdrawn, dropped, discarded, postponed, inactive, expired, migrated, stale, timed out,"
    "out of date, outdated, out of scope, unsupported, upstream, downstream, not our bug, not GNOME, wontimplement,"
    "support, staged, feedback received, answered, pending closed, copied to backlog, removed from the backlog, cut,"
    "abgebrochen, storniert, annulé, annulée, abandonné, cancelado, cancelada, descartado, 취소, 수정 안 함, 조치 불가,"
    "取り下げ, 中止, キャンセル, 対応不要, отменен, отменена, отменено, 已取消, 不予解决, 不修复, 延期处理, 外部原因"
)
UNRESOLVED = words(
    ", unresolved, open, new, none, reopened, nicht erledigt, offen, wiedereröffnet, non résolu, ouvert, réouvert,"
    "sin resolver, abierta, reabierta, não resolvido, aberto, reaberto, 미해결, 해결되지 않음, 未解決, 不明,"
    "не решен, не решено, нерешенные, not fixed, 未解决, нет решения, открыта, переоткрыта, rouvert"
)
CLOSED = words(
    "reso, veri, clos,"
    "close, closed, resolved, done, verified, completed, complete, finished, erledigt, geschlossen, gelöst, fertig,"
    "abgeschlossen, fermé, fermée, résolu, résolue, terminé, terminée, terminé(e), clos, cerrado, cerrada, resuelto,"
    "resuelta, listo, finalizada, finalizado, hecho, fechado, fechada, resolvido, resolvida, concluído, concluída,"
    "feito, itens concluídos, 완료, 해결, 종료, 종결, 닫힘, 폐쇄, 확인 완료, 終了, 解決, 完了, クローズ, 確認済み,"
    "закрыт, закрыта, закрыто, решен, решена, решено, готово, выполнено, выполнен, выполнена, проверен, проверено,"
    "关闭, 完成, 済, 済み, 完"
) + _forms(CLOSING, DONE)
FIXED = words(
    "fixe,"
    "fixed, fixed and verified, fix released, fix committed, implemented, delivered, released, shipped, deployed,"
    "merged, corrected, repaired, solved, work finished, errata, current release, next release, rawhide, code fix,"
    "behoben, korrigiert, corrigé, corrigée, corregido, corregida, arreglado, solucionado, solucionada, corrigido,"
    "corrigida, 해결 완료, исправлен, исправлена, исправлено"
) + _forms(FIXING, DONE)
REOPENED = words(
    "reop, reopen, reopened, reactivated, wiedereröffnet, réouvert, rouvert, reabierto, reabierta, reaberto, reaberta,"
    "переоткрыт, переоткрыта, 다시 열림, 재오픈, 再オープン, 重新打开"
)
OPEN = words(
    "assi, unco, reop, conf, need, in_p,"
    "opened, active, assigned, accepted, approved, committed, proposed, to do, doing, backlog, submitted, confirmed,"
    "in progress, unconfirmed, acknowledged, triaged, untriaged, feedback, blocked, on hold, hold, started,"
    "not started, wip, patch available, selected for development, post, modified, on dev, on QA, indeterminate, retest,"
    "failed, neu, zu erledigen, Aufgaben, in Arbeit, in Bearbeitung, zugewiesen, Rückmeldung, bestätigt, anerkannt,"
    "nouveau, nouvelle, ouverte, à faire, en cours, en cours de revue, affecté, en attente, confirmé, commentaire,"
    "nuevo, nueva, abierto, por hacer, tareas por hacer, en curso, en progreso, pendiente, asignada, asignado,"
    "confirmada, novo, nova, aberta, a fazer, em andamento, pendente, tarefas pendentes, atribuído, confirmado,"
    "retorno, admitido, 신규, 등록, 접수, 열림, 할 일, 해야 할 일, 진행, 진행 중, 검토 중, 대기, 보류, 할당, 의견,"
    "新規, オープン, 未着手, 進行中, 調査中, 確認中, 確認待ち, 保留, フィードバック, новая, новый, открыт, открыто,"
    "в работе, к выполнению, сделать, назначен, назначена, обратная связь, на проверке, 新建, 打开, 激活, 进行中,"
    "已分配, 已确认, 反馈, 未, not yet"
)
OPEN += REOPENED + _forms(FIXING + CLOSING, NOT_YET)
OPEN += _forms(words("done, fixed, resolved, solved, closed, completed, finished"), "not ~, not yet ~, un~")
# A status that holds one of these words is open, whatever else it says.
OPEN_HINTS = words(
    "progress, review, waiting, awaiting, pending, needs, need, ready, testing, test, qa, triage, investigating,"
    "investigation, analysis, development, reopened, open, discussed, verification, fixing"
)
ONGOING = r"\w(중|대기|中|待ち)$|^待\w"
# A type or a label that holds one of these words reports a defect, unless it also holds one of the next.
DEFECT_HINTS = words("bug, bugs, defect, defects, баг, дефект, 버그, 결함, バグ, 不具合, 障害, 缺陷, 故障")
DEFECT_DENIALS = words("not, no, non, isn, bounty, fix, tracker, не, 아님, 非, 不是, ではない, 以外")
# Even a log of defects holds some of these.
WISH = words(
    "enhancement, improvement, new feature, feature request, request, change request, change, suggestion, proposal,"
    "idea, wish, question, task, Verbesserung, Aufgabe, Änderung, Frage, amélioration, évolution, tâche, mejora, tarea,"
    "sugerencia, melhoria, tarefa, sugestão, 개선, 개선 사항, 개선 요청, 요청, 문의, 제안, 작업, 새 기능, 改善, 要望,"
    "仕様変更, 質問, タスク, 新機能, улучшение, задача, предложение, вопрос, 改进, 优化, 建议, 需求, 任务"
)
NOT_DEFECT = (
    WISH
    + NOT_DEFECT_SEVERITY
    + words(
        "story, user story, epic, sub-task, technical task, technical debt, spike, chore, test, tests, test case,"
        "test plan, test suite, shared steps, documentation, docs, doc, support, service request, discussion, umbrella,"
        "initiative, requirement, product backlog item, impediment, risk, review, patch, refactoring, refactor,"
        "maintenance, research, brainstorming, dependency upgrade, dependencies, pull request, PR, merge request,"
        "Unteraufgabe, Funktion, Unterstützung, sous-tâche, récit, assistance, historia, subtarea, soporte, história,"
        "subtarefa, épica, épico, suporte, 스토리, 에픽, 하위 작업,"
        "부작업, 지원, ストーリー, エピック, サブタスク, サポート,"
        "tareas, история, эпик, подзадача, поддержка, 功能, 故事, 子任务, 支持"
    )
)
SEVERE = words(
    "blo, cri,"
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
    "maj, nor, min, tri, important soon, important longterm, backlog, awaiting more evidence,"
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
NO_VALUE = words(", none, n/a, unspecified, undefined, undecided, unprioritized, unknown, undetermined, not set")
YES = words("yes, y, true, t, 1, ja, oui, si, sim, да, 예, 네, o, はい, 有, あり, 是, 〇")
NO = words("no, n, false, f, 0, not yet, nein, non, não, нет, 아니오, 아니요, いいえ, 無, なし, 否")
YES_SIGNS, NO_SIGNS = "✓✔✅☑○◯●◎√⭕", "✗✘❌✕✖☐×"

# Patterns for `says`.
REGRESSION = r"^(?!.*(test|suite|\bno[nt]?\b|тест|테스트|テスト|测试)).*(regress?[ia]|регресс|회귀|デグレ|リグレ|回归)"
BY_USER = (
    r"customer|\b(client|user)s?\b|\b(prod|production|field|live|beta|ga|operations?)\b|external|support|help.?desk"
    r"|escape|(post|after).?(release|ship|deliver)|kunde|anwender|produktion|utilisateur|usuario|cliente|produc[ca]"
    r"|клиент|пользовател|заказчик|эксплуат|\bпрод|고객|사용자|운영|필드|현장|(출시|배포|릴리스) ?후|顧客|客先|客様"
    r"|ユーザ|本番|市場|運用|(出荷|リリース)後|客户(?!端)|用户|生产|线上|现网|现场|售后|(发布|上线)后"
)
BY_TEST = (
    r"\btest|[^a]test$|\b(q[ace]|ci|[su]t|sit|unit|stage|alpha|devs?)\b|develop|staging|internal|review|inspection|fuzz"
    r"|integration|automat|analysis|verification|validation|design|coding|requirement|\bintern\b|entwick|recette"
    r"|prueba|desarrollo|тест|разработ|테스트|시험|검증|개발|내부|리뷰|품질|설계|テスト|テスタ|試験|検証|開発|社内|レビュー"
    r"|単体|結合|総合|品質|設計|测试|开发|研发|内部|评审|集成|设计"
)
# These hold a word for users, and still come before the release.
BEFORE_RELEASE = (
    r"\buat\b|acceptance|\b(pre|non|before).?(prod|release|ship)"
    r"|인수|(출시|배포) ?전|受け?入|(出荷|リリース)前|验收|预发|预生产"
)
