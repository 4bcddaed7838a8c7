"""A file's genes, their scan, and the map of the current model."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.widget import Widget
from textual.widgets import Input

from ttc.errors import InputError
from ttc.exact import GeneMap
from ttc.files.documents import new_document
from ttc.genes.gene import Genes
from ttc.genes.scans import ScanResult, scan
from ttc.model import Model
from ttc.tui.dialogs.base import Choice, Listing
from ttc.tui.dialogs.genes_form import GenesForm
from ttc.tui.gene_request import GeneRequest
from ttc.tui.lines import Line, line, wrapped
from ttc.tui.session import Session
from ttc.tui.subject import Subject, flag_with
from ttc.tui.tasks import Run, Task
from ttc.tui.views.base import ROOMY_HEIGHT, Export, View
from ttc.tui.views.gene_map import MAP_COLUMNS, find_map, map_lines
from ttc.tui.views.gene_table import GeneTable
from ttc.tui.widgets.key_bar import Key
from ttc.tui.widgets.picture import CursorPicture


@dataclass(frozen=True)
class Loaded:
    genes: Genes
    sources: dict[str, Any]


class GenesView(View):
    TITLE = "Genes"

    def __init__(self, session: Session, request: GeneRequest) -> None:
        super().__init__(session)
        self.gene_request = request.changed(example=None, gene=None)
        self._loaded: Task[Loaded] = self.new_task(self.sync)
        self._scan: Task[ScanResult] = self.new_task()
        self._map: Task[GeneMap] = self.new_task()
        self._openings = 0
        self._scanned_base: Model | None = None
        """A genome takes a while, so a scan starts only when asked. None: at the next `sync`."""
        self._shows_map = session.subject.gene is not None
        self._table = GeneTable(ascii_only=session.ascii_only)
        self._table_height = 0
        self._picture = CursorPicture(self.draw)
        self._search = Input(placeholder="name, locus tag or product", compact=True, id="search")
        self._search.display = False

    def body(self) -> ComposeResult:
        yield self._picture
        yield self._search

    def first_focus(self) -> Widget | None:
        return self._picture if self._has_file else None

    def edit(self, path: str | None = None) -> None:
        def apply(request: GeneRequest | None) -> None:
            if request:
                self.gene_request, self._shows_map, self._scanned_base = request, False, None
                self._openings += 1
                self._scan.drop()
                self._loaded.drop()
                self._picture.focus()
                self.sync()

        request = self.gene_request
        self.app.push_screen(
            GenesForm(request.changed(sequence=path, fasta=None) if path else request), apply
        )

    def request(self) -> None:
        request, model = self.gene_request, self.session.model
        self._map.want(model, partial(find_map, model), start=self.is_open)
        if self._has_file:
            key = request, self._openings
            self._loaded.want(key, partial(_load, request), start=self.is_open)
        if loaded := self._loaded.result:
            base = self.session.subject.base()
            self._scanned_base = self._scanned_base or base
            work = partial(_scan, loaded, base)
            self._scan.want((self._openings, base), work, start=base == self._scanned_base)

    def resume(self) -> None:
        self._scanned_base = None
        super().resume()

    def actions(self) -> list[Key]:
        keys = [Key("e", "File", self.edit, "Choose a sequence file and the sources of its rates")]
        if self._has_file or not self.is_open:
            keys += [
                Key("f", "Find", self._find, "Search names, locus tags and products"),
                Key("v", "Sort", self._pick_sort, "Sort by a column; the same again reverses"),
                Key("i", "Skipped", self._list_skipped, "List the entries left out, and why"),
            ]
            if self.size.height < ROOMY_HEIGHT:
                about = "Switch between the table and the current model's map"
                keys.append(Key("n", "Table" if self._shows_map else "Map", self._switch, about))
        return keys

    def commands(self) -> list[list[str]]:
        commands, table, request = [], self._table, self.gene_request
        if self._has_table:
            path = request.text("sequence")
            flags = ["./" * path.startswith("-") + path, *request.flags("sequence")]
            base = self.session.subject.base()
            if request.text("codon_absolute"):
                base = base.replace(ribosome_rate=Model.ribosome_rate)
            flags += Subject(base).flags()
            if table.search.strip() and len(table.order):
                for name in table.columns["name"][table.order]:
                    flags += flag_with("gene", name)
            if table.sort:
                flags += ["--sort", table.sort, *["--descending"] * table.is_descending]
            commands.append(["scan", *flags])
        if self._has_map:
            commands.append(["solve", "--map", *self.session.subject.flags()])
        return commands

    def export(self) -> Export:
        if not self._has_table:
            along = self.finished(self._map)
            columns = {name: getattr(along, name) for name in MAP_COLUMNS}
            return Export(columns, new_document("solution", self.session.model))
        result = self.finished(self._scan)
        self._table.fill(result)
        result = result._rows(self._table.order)
        return Export(result.columns, result._document())

    def draw(self, width: int, height: int) -> list[Line]:
        lines: list[Line] = []
        if self._has_table:
            lines = self._draw_table(width, height * 2 // 5 if self._has_map else height)
        elif not self._has_file:
            lines = wrapped("Press e or o to scan a genome or plasmid.", width, "yellow")
        self._table_height = len(lines) * self._has_table
        if self._has_map:
            lines += self._draw_map(width, height - len(lines))
        return lines

    def on_cursor_picture_moved(self, event: CursorPicture.Moved) -> None:
        if self._has_table:
            self._table.move(event.down)
            self.redraw()

    def on_cursor_picture_pointed(self, event: CursorPicture.Pointed) -> None:
        if event.y < self._table_height and self._loaded.result:
            is_on_row = self._table.point(event.x, event.y - 1)
            self.redraw()
            if is_on_row and event.is_double:
                self.on_cursor_picture_chosen()

    def on_cursor_picture_chosen(self) -> None:
        loaded, name = self._loaded.result, self._table.chosen
        if not (loaded and name and self._has_table):
            return
        gene = next(gene for gene in loaded.genes if gene.name == name)
        try:
            subject = self.gene_request.choose(gene, self.session.subject.base(), loaded.sources)
        except InputError as error:
            self.notify(str(error), severity="error", markup=False)
        else:
            self._shows_map = True
            self.session.adopt(subject)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._table.search = event.value
        self._table.arrange()
        self.redraw()

    def on_input_submitted(self) -> None:
        self._search.display = bool(self._search.value)
        self.screen.set_focus(self._picture)

    def stop(self) -> None:
        """Escape closes the search first."""
        if self._search.display:
            self._search.value = ""
            self.on_input_submitted()
        else:
            super().stop()

    @property
    def _has_file(self) -> bool:
        return bool(self.gene_request.text("sequence"))

    @property
    def _has_table(self) -> bool:
        return self._has_file and (self.size.height >= ROOMY_HEIGHT or not self._shows_map)

    @property
    def _has_map(self) -> bool:
        return not self._has_table or self.size.height >= ROOMY_HEIGHT

    def _draw_table(self, width: int, height: int) -> list[Line]:
        if (notice := self.notice(self._loaded, width)) or not (loaded := self._loaded.result):
            return notice
        # The metrics of other parameters are not shown at all.
        result, table = self._scan.result, self._table
        table.fill(loaded.genes if result is None else result)
        total = len(table.columns["name"])
        part = f"{len(table.order):,} of " if len(table.order) < total else ""
        skipped = (loaded.genes if result is None else result).skipped
        title = f"{part}{total:,} genes, {len(skipped):,} skipped; enter picks one"
        if self._scan.error:
            note = wrapped(self._scan.error, width, "bold red")
        elif result is not None:
            note = wrapped(f"Rates: {result.rate_sources}", width, "dim")[:1]
        elif self._scan.is_busy:
            note = [line("Scanning...", "dim")]
        else:
            note = wrapped("Not scanned with these parameters; r scans.", width, "yellow")
        return [line(title[:width], "bold"), *table.lines(width, height - 1 - len(note)), *note]

    def _draw_map(self, width: int, height: int) -> list[Line]:
        if (notice := self.notice(self._map, width)) or not (along := self._map.latest):
            return notice
        model = along.model if self._map.is_stale else self.session.model
        title = line(f"Map of {model.origin or 'the current model'}"[:width], "bold")
        lines = map_lines(
            along, width, height - 1, ascii_only=self.session.ascii_only, markers=self.needs_markers
        )
        return self.dimmed(self._map, [title, *lines])

    def _find(self) -> None:
        self._shows_map, self._search.display = False, True
        self.screen.set_focus(self._search)
        self.redraw()

    def _pick_sort(self) -> None:
        def apply(column: str | None) -> None:
            if column:
                self._shows_map = False
                self._table.sort_by(column)
                self.redraw()

        if columns := self._table.sortable:
            labels = dict(zip(columns, columns, strict=True))
            self.app.push_screen(Choice("Sort by", labels, self._table.sort), apply)

    def _list_skipped(self) -> None:
        if loaded := self._loaded.result:
            skipped = (self._scan.result or loaded.genes).skipped
            entries = [f"{entry.name}: {entry.reason}" for entry in skipped]
            self.app.push_screen(Listing("Skipped entries", "\n".join(entries) or "None."))

    def _switch(self) -> None:
        self._shows_map = not self._shows_map
        self.redraw()


def _load(request: GeneRequest, run: Run[Loaded]) -> Loaded:
    sources = request.rate_sources()
    return Loaded(request.genes(), sources)


def _scan(loaded: Loaded, base: Model, run: Run[ScanResult]) -> ScanResult:
    return scan(loaded.genes, base, **loaded.sources, progress=run.progress)
