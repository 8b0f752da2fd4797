"""What trackers call their columns. One shared table, and for each tracker only what sets it apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from faultcast.exports.plain_names import PLAIN
from faultcast.vocabulary import fold, words

# For each field, the first name that the file has wins.
COLUMNS = {
    "id": words(
        "issue key, key, iid, number, bug id, issue id, id, #, System.Id, ticket, ticket id, defect id,"
        "Vorgangsschlüssel, Schlüssel, clé de ticket, clé, clave de incidencia, clave, chave do item, chave da item,"
        "chave, identifiant, núm, 이슈 키, 키, 번호, 課題キー, キー, ключ проблемы, ключ запроса, ключ задачи, ключ,"
        "номер"
    ),
    "created": words(
        "created, created at, created at (UTC), created on, created date, System.CreatedDate, creation time,"
        "creation ts, creation date, date created, create date, created time, opened, opendate, opened at,"
        "date opened, date submitted, submitted, reported, reported on, reported date, date reported, report date,"
        "date found, found on, detected on, erstellt, erstellt am, angelegt, Meldungsdatum, Erstellungsdatum,"
        "création, créé, créé le, date de création, date de soumission, creada, creado, fecha de creación,"
        "fecha de envío, criado, criada, criado em, data de criação, data de envio, 만듦, 생성일, 생성됨, 생성 날짜,"
        "등록, 등록일, 작성일, 보고된 날짜, 발견일, 作成日, 作成日時, 登録日, 起票日, 発見日, создано, создан,"
        "создана, дата создания, 创建于"
    ),
    "updated": words(
        "updated, updated at, updated at (UTC), updated on, changed, changeddate, changed date, System.ChangedDate,"
        "last change time, delta ts, last updated, last update, last modified, modified, aktualisiert, geändert,"
        "mise à jour, mis à jour, actualizada, actualizado, atualizado, atualizado(a), alterado em, 업데이트, 변경,"
        "수정일, 更新日, 更新日時, 最終更新, обновлено, обновлен, изменен, 更新于,"
        "alterado"
    ),
    "resolved": words(
        "resolved, resolutiondate, resolved at, resolved date, date resolved, Microsoft.VSTS.Common.ResolvedDate,"
        "closed at, closed at (UTC), closed on, closed, closed date, date closed, Microsoft.VSTS.Common.ClosedDate,"
        "cf last resolved, erledigt, gelöst, geschlossen am, résolu, résolue, fermé, resuelta, resuelto, cerrada,"
        "resolvido, concluído, 해결됨, 해결일, 완료일, 解決日, 終了日, дата решения, решено, закрыта, 结束日期,"
        "fechado"
    ),
    "type": words(
        "issue type, work item type, System.WorkItemType, tracker, type, Vorgangstyp, Typ, type de ticket,"
        "type de demande, tipo de incidencia, tipo de item, tipo de problema, tipo, 이슈 유형, 업무 유형, 유형,"
        "課題タイプ, トラッカー, 種別, тип задачи, тип запроса, тип проблемы, трекер, тип, 跟踪"
    ),
    "status": words(
        "status, state, bug status, System.State, état, statut, estado, situação, 상태, ステータス, 状態, статус,"
        "состояние, 状态"
    ),
    "resolution": words(
        "resolution, state reason, Microsoft.VSTS.Common.ResolvedReason, resolved reason, Lösung, resolución,"
        "resolução, 해결, 해결책, 解決状況, решение, резолюция"
    ),
    "severity": words(
        "severity, bug severity, Microsoft.VSTS.Common.Severity, custom field (severity), Schweregrad, Auswirkung,"
        "sévérité, impact, severidad, gravidade, 심각도, 重要度, серьезность, влияние,"
        "priority, Priorität, priorité, prioridad, prioridade, 우선 순위, 優先度, приоритет, 优先级"
    ),
    "labels": words(
        "labels, label, tags, System.Tags, keywords, Stichwörter, étiquettes, etiquetas, rótulos, 레이블, ラベル, метки"
    ),
    "versions": words(
        "affects version/s, affected version, versions, version, product version, found in,"
        "Microsoft.VSTS.Build.FoundIn, betrifft Version(en), affecte la/les version(s), versions affectées,"
        "versiones afectadas, versões afetadas, versão, 영향받는 버전, 버전, 影響バージョン, バージョン,"
        "затронуты версии, версия"
    ),
    "components": words(
        "component/s, component, area path, System.AreaPath, category, Komponente(n), Kategorie, composants,"
        "catégorie, componentes, categoría, 컴포넌트, 구성 요소, 범주, コンポーネント, カテゴリ, компоненты, категория"
    ),
    "duplicate_of": words("dupe of, dup id, closed as duplicate of"),
    "pull_request": words("pull request"),
}
SEVERAL_VALUES = ("labels", "versions", "components")
# A column with one of these names is the creation date only when nothing above is.
BARE_DATE = words("date, datetime, timestamp, time, day, Datum, fecha, data, 날짜, 일자, 일시, 日付, 日時, дата")
# Parts of the names of dates that never stand in for the creation date.
OTHER_DATES = words(
    "updat, chang, modif, edit, last, clos, resol, fix, due, deadline, start, end, view, releas, export, aktual,"
    "änder, fällig, jour, échéance, actualiz, atualiz, venc, 수정, 변경, 기한, 완료, 更新, 期日, 期限, 完了, обнов,"
    "измен, срок"
)


@dataclass(frozen=True)
class Dialect:
    name: str
    marks: tuple[str, ...] = ()
    """Column names, any one of which gives this tracker away."""
    add_created: str = "Add a column named 'Created', or name yours with source.columns.created."
    caps: tuple[int, ...] = ()
    """Row counts at which the tracker cuts an export short."""
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Names that replace the shared ones."""

    def names(self, field_name: str) -> tuple[str, ...]:
        return self.columns.get(field_name, COLUMNS[field_name])


TARGET_VERSION = words(
    "fixed version, target version, Zielversion, version cible, versión prevista, 対象バージョン, 목표버전, 目标版本"
)
TABLE = Dialect("table")
DIALECTS = (
    Dialect(
        "Azure DevOps",
        words("work item type, System.WorkItemType, System.State"),
        "In the query's Column options, add 'Created Date' and export again.",
        (20_000,),
        {"resolution": words("System.Reason, reason, Microsoft.VSTS.Common.ResolvedReason, resolved reason")},
    ),
    Dialect(
        "GitLab",
        words("iid, created at (UTC), author username"),
        "Export again with the column 'Created At (UTC)'.",
        (20, 100),
        # GitLab's own type is "issue" for bugs and features alike.
        {"type": (), "versions": words("milestone")},
    ),
    Dialect(
        "Redmine",
        words("tracker, トラッカー, трекер, 跟踪, #, done ratio"),
        "In the export dialog choose all columns, or add 'Created' to the list's columns.",
        (25, 100, 500),
        {"versions": COLUMNS["versions"] + TARGET_VERSION},
    ),
    Dialect(
        "MantisBT",
        words("reproducibility, view status, view state, date submitted, data de envio, воспроизводимость"),
        "Under Manage Columns, add 'date_submitted' (Date Submitted) to the CSV columns.",
    ),
    Dialect(
        "Bugzilla",
        words("bug id, creation time, last change time, changeddate, bug status"),
        "Under Change Columns, add 'Opened' (opendate) and export again.",
        (500, 10_000),
    ),
    Dialect(
        "GitHub",
        words("node id, state reason, html url, number"),
        "Add createdAt to the fields of `gh issue list --json`.",
        (30, 100, 1000),
        {"versions": words("milestone")},
    ),
    Dialect(
        "Jira",
        words(
            "issue key, issue id, issue type, key, Vorgangsschlüssel, clé de ticket, clave de incidencia,"
            "chave do item, 이슈 키, 課題キー, ключ проблемы"
        ),
        "Add the column 'Created' to the search, or export all fields.",
        (1000,),
    ),
)
KNOWN_HEADERS = frozenset(
    name for names in (*COLUMNS.values(), *PLAIN.values(), BARE_DATE, *(d.marks for d in DIALECTS)) for name in names
)


def recognise(header: Sequence[str]) -> Dialect:
    folded = set(map(fold, header))
    return next((dialect for dialect in DIALECTS if folded.intersection(dialect.marks)), TABLE)


def find(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """Every column that bears the first of `names` that the header has."""
    folded = [fold(name) for name in header]
    name = next((name for name in names if name in folded), None)
    return [place for place, other in enumerate(folded) if other == name]
