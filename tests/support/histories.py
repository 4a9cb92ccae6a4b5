"""Random sequences of what users do, beside a model of what each build must and may do.

It also checks each run's exit status and closing lines against the files on disk. The model knows
the jobs and what each depends on from the table below, and nothing of receipts.
"""

import os
import random
import re
import shutil
import tarfile
from dataclasses import dataclass
from pathlib import Path

import yaml
from projects import FAULT, Project

# Each setting's two values, the small config's first.
SETTINGS = {
    "fig04": ({"horizons": [4], "points": 11}, {"horizons": [3, 5], "points": 11}),
    "fig01": (
        {"horizons": [4], "sweep": [2, 4, 6], "points": 11},
        {"horizons": [4], "sweep": [2, 4], "points": 11},
    ),
    "table1": ({"horizon": 5}, {"horizon": 4}),
    "study_defaults.points": (11, 7),
    "study_defaults.sweep_points": (3, 4),
    "with_paper": (True, False),
    "archive_files": ([], ["LICENCE*"]),
}
# The files that gain a comment, or lose it again. The model file's energy changes instead.
EDITS = {
    "numerics": "src/qrlab/paper/tables/class_table.py",
    "writer": "src/qrlab/paper/tables/table_files.py",
    "script": "workflow/scripts/table1.py",
    "plotting": "src/qrlab/figures/timing.py",
    "caption": "workflow/captions/fig04_common_rotation.rst",
    "model": None,
}
COMMENT = "\n# Edited.\n"


@dataclass(frozen=True)
class Job:
    # Patterns under results/. The first output names the job's receipt.
    outputs: tuple
    depends_on: tuple = ()
    after: tuple = ()


TABLE_JOBS = ("evaluate_fig04", "evaluate_fig01", "optimise_fig01", "evaluate_table1")
ANALYSES = ("count_study", "optimise_study", "evaluate_study", "plateau_study")
ANALYSES += ("concentrate_study", "note_study", "sweep_study", "plane_study")
DRAWINGS = ("render_study", "render_sweep_study", "render_plane_study")
STUDY_JOBS = (*ANALYSES, "limit_study", *DRAWINGS)
POINTS, SWEEP_POINTS = "study_defaults.points", "study_defaults.sweep_points"
FIGURE_JOBS = ("render_fig04", "render_fig01", "render_fig10")
JOBS = {
    "evaluate_fig04": Job(("tables/fig04_landscape.*", "tables/fig04_maxima.*"), ("fig04",)),
    "render_fig04": Job(("figures/fig04*.pdf", "figures/fig04*.png"), after=("evaluate_fig04",)),
    "evaluate_fig01": Job(("tables/fig01_landscape.*", "tables/fig01_maxima.*")),
    "optimise_fig01": Job(("tables/fig01_optima.*",), ("fig01",)),
    "render_fig01": Job(
        ("figures/fig01*.pdf", "figures/fig01*.png"), after=("evaluate_fig01", "optimise_fig01")
    ),
    "render_fig10": Job(("figures/fig10*.pdf", "figures/fig10*.png"), ("plotting",)),
    "evaluate_table1": Job(("tables/table1_classes.*",), ("table1", "numerics")),
    "write_table1": Job(
        ("paper/table1.tex", "paper/table1.csv"), ("writer", "script"), ("evaluate_table1",)
    ),
    "count_study": Job(("tables/study_*_counts.*", "tables/study_*_graph.*"), ("model",)),
    "optimise_study": Job(("tables/study_*_maxima.*", "tables/study_*_optima.*"), ("model",)),
    "evaluate_study": Job(("tables/study_*_landscape.*",), (POINTS,), ("optimise_study",)),
    "plateau_study": Job(("tables/study_*_widths.*",), after=("optimise_study",)),
    "concentrate_study": Job(("tables/study_*_spectrum.*",), after=("optimise_study",)),
    "note_study": Job(
        ("tables/study_*_notes.*",), after=("count_study", "evaluate_study", "concentrate_study")
    ),
    "sweep_study": Job(("tables/study_*_sweep.*",), ("model", SWEEP_POINTS)),
    "plane_lines_study": Job((".chunks/study_*_lines_*",), ("model", SWEEP_POINTS)),
    "plane_study": Job(("tables/study_*_phase.*",), after=("plane_lines_study",)),
    "limit_study": Job(("tables/study_*_limit.*",), ("model",)),
    "render_study": Job(
        ("figures/*study_*_graph.pdf", "figures/*study_*_optimum.png"), after=ANALYSES[:5]
    ),
    "render_sweep_study": Job(("figures/*study_*_sweep.pdf",), after=("sweep_study",)),
    "render_plane_study": Job(("figures/*study_*_phase.pdf",), after=("plane_study",)),
    "write_claims": Job(("tables/claims.*", "paper/claims.md"), after=TABLE_JOBS),
    "write_report": Job(
        ("report.html",),
        ("caption", "model", *(name for name in SETTINGS if name != "archive_files")),
        (*TABLE_JOBS, *STUDY_JOBS, *FIGURE_JOBS, "write_claims", "write_table1"),
    ),
}
# The jobs whose files each target lists.
TARGETS = {
    "fig04": ("render_fig04",),
    "fig01": ("render_fig01",),
    "fig10": ("render_fig10",),
    "table1": ("write_table1",),
    "claims": ("write_claims",),
    "studies": STUDY_JOBS,
    "optimise_study_SLUG": ANALYSES,
    "render_study_SLUG": DRAWINGS,
}


def upstream(jobs, changed):
    """These jobs, and all that they need. Without the paper, the report needs only the study."""
    needed = set(jobs)
    for job in jobs:
        is_alone = job == "write_report" and "with_paper" in changed
        needed |= upstream(STUDY_JOBS if is_alone else JOBS[job].after, changed)
    return needed


def causes(job, changed):
    """The changes that this job takes itself."""
    if job == "write_report" and "with_paper" in changed:
        return {"model", POINTS, SWEEP_POINTS, "with_paper"}
    return set(JOBS[job].depends_on)


def version(job, changed):
    """The changes in force that a job's bytes depend on."""
    taken = {name for each in upstream([job], changed) for name in causes(each, changed)}
    return frozenset(changed) & taken


def set_in(config, name, to_second):
    section, _, key = name.rpartition(".")
    (config.setdefault(section, {}) if section else config)[key] = SETTINGS[name][to_second]


def toggle(project, name, to_second, rng):
    """Make a change, or undo it. Half of the edits keep the file's date."""
    config_file = project.folder / "config.yaml"
    config = yaml.safe_load(config_file.read_text("utf-8"))
    if name in SETTINGS:
        set_in(config, name, to_second)
        config_file.write_text(yaml.safe_dump(config, sort_keys=False), "utf-8")
        (project.folder / "LICENCE.txt").touch()
        return
    path = EDITS[name] or config["studies"][0]["file"]
    text = (project.folder / path).read_text("utf-8").removesuffix(COMMENT)
    texts = (text, text + COMMENT) if EDITS[name] else ("ε: 1/2", "ε: 1/3")
    project.edit(path, texts[not to_second], texts[to_second])
    if rng.random() < 0.5:
        (project.folder / path).touch()


class CleanBuilds:
    """The bytes of each job's files, built where neither they nor their receipts exist."""

    def __init__(self, built, folder):
        self.built = built
        self.folder = folder
        self.paths = {
            job: [
                str(next(built.folder.glob(f"results/{pattern}")).relative_to(built.folder))
                for pattern in about.outputs
            ]
            for job, about in JOBS.items()
        }
        self.known = {}
        self._remember(built, JOBS, set())

    def _remember(self, project, jobs, changed):
        for job in jobs:
            files = {path: (project.folder / path).read_bytes() for path in self.paths[job]}
            self.known[job, version(job, changed)] = files

    def files(self, jobs, changed):
        unknown = [job for job in jobs if (job, version(job, changed)) not in self.known]
        if unknown:
            project = self.built.copy_to(self.folder)
            for name in changed:
                toggle(project, name, True, random.Random(0))
            for job in (job for job in JOBS if version(job, changed)):
                for path in self.paths[job]:
                    (project.folder / path).unlink()
                (project.folder / receipt_of(self.paths[job])).unlink()
            project.run(*(self.paths[job][0] for job in unknown))
            self._remember(project, upstream(unknown, changed), changed)
            shutil.rmtree(self.folder)
        return {p: c for job in jobs for p, c in self.known[job, version(job, changed)].items()}


def receipt_of(outputs):
    return f"results/.receipts/{Path(outputs[0]).name}.json"


class History:
    def __init__(self, built, clean, folder, seed):
        self.rng = random.Random(seed)
        self.clean = clean
        self.home = folder
        self.project = built.copy_to(folder / "start")
        # The changes in force, and those that each job was last built with. None is for damage.
        self.changed = set()
        self.built_with = dict.fromkeys(JOBS, frozenset())
        self.steps = []

    def step(self):
        weights = {
            self.build: 8,
            self.change: 6,
            self.harm: 3,
            self.lose_records: 1,
            self.copy: 1.5,
            self.pack: 1,
            self.dry_run: 1.5,
            self.partial_build: 3,
            self.refusal: 1.5,
            self.failure: 2,
            self.interruption: 2,
        }
        [action] = self.rng.choices(list(weights), list(weights.values()))
        self.steps.append(action.__name__)
        action()

    def change(self):
        may_undo = self.changed and self.rng.random() < 0.4
        name = self.rng.choice(sorted(self.changed) if may_undo else [*SETTINGS, *EDITS])
        self.changed ^= {name}
        self.steps[-1] += f" {name}"
        toggle(self.project, name, name in self.changed, self.rng)

    def harm(self):
        job = self.rng.choice(list(JOBS))
        outputs = self.clean.paths[job]
        path = self.project.folder / self.rng.choice([*outputs, *outputs, receipt_of(outputs)])
        how = self.rng.choice(["delete", "damage", "damage, dated later", "damage, date kept"])
        self.steps[-1] += f" {path.name}: {how}"
        self.built_with[job] = None
        if how == "delete" or not path.exists():
            path.unlink(missing_ok=True)
            return
        date = path.stat().st_mtime
        path.write_bytes(b"?" + path.read_bytes()[1:])
        if how != "damage":
            os.utime(path, (date + 3600 * (how == "damage, dated later"),) * 2)

    def lose_records(self):
        shutil.rmtree(self.project.folder / ".snakemake", ignore_errors=True)

    def copy(self):
        """With Snakemake's records, and with the files' dates in any order."""
        old = self.project
        self.project = old.copy_to(self.home / f"copy {len(self.steps)}", without=())
        shutil.rmtree(old.folder)
        paths = sorted(self.project.folder.glob("[rw]*/*/*"))
        for path in self.rng.sample(paths, len(paths)):
            date = path.stat().st_mtime - self.rng.uniform(0, 100)
            os.utime(path, (date, date))

    def pack(self):
        self._build(
            ["archive"],
            {"write_report"},
            set(),
            self.changed,
            again=False,
        )
        place = self.home / f"unpacked {len(self.steps)}"
        with tarfile.open(self.project.folder / "results/qrlab-archive.tar.gz") as archive:
            archive.extractall(place, filter="data")
        unpacked = Project(place / "qrlab-archive")
        assert (unpacked.folder / "LICENCE.txt").exists() == ("archive_files" in self.changed)
        if "with_paper" in self.changed:
            # Going on from there would mean building the whole paper again.
            assert not list(unpacked.folder.glob("results/*/fig*.p*"))
            assert not unpacked.run("studies")
        else:
            shutil.rmtree(self.project.folder)
            self.project = unpacked

    def dry_run(self):
        words, _, forced, changed = self._request()
        before = self._results()
        self._run("--dry-run", *words, *self._forcing(forced), *self._config(changed))
        assert self._results() == before

    def build(self):
        self._build(*self._request())

    def _request(self):
        """Words that ask for some jobs, those jobs, words that force some, and the changes."""
        rng = self.rng
        words, asked = [], set()
        # What is out of date is asked for more often than the rest.
        stale = [job for job in JOBS if self.built_with[job] != version(job, self.changed)]
        for _ in range(rng.choice([0, 1, 1, 1, 2, 2, 2, 3])):
            word, jobs = self._name_for(rng.choice([*JOBS, *stale, *stale]))
            words.append(word)
            asked |= jobs
        forced = {self._name_for(rng.choice(list(JOBS)))} if rng.random() < 0.3 else set()
        # A setting may also be changed for this one run.
        changed = self.changed ^ ({rng.choice(list(SETTINGS))} if rng.random() < 0.2 else set())
        return words, asked or {"write_report"}, forced, changed

    def _name_for(self, job):
        """A target, rule or file that stands for this job, and all the jobs that it stands for."""
        slug = self.clean.paths["limit_study"][0].split("study_")[1].removesuffix("_limit.parquet")
        names = [(self.rng.choice(self.clean.paths[job]), frozenset([job]))]
        if not job.endswith("_study"):
            names.append((job, frozenset([job])))
        for target, jobs in TARGETS.items():
            if job in jobs:
                names.append((target.replace("SLUG", slug.replace("-", "_")), frozenset(jobs)))
        return self.rng.choice(names)

    def _forcing(self, forced):
        return ["--forcerun", *(word for word, _ in forced)] if forced else []

    def _config(self, changed):
        settings = {}
        for name in changed ^ self.changed:
            set_in(settings, name, name in changed)
        if not settings:
            return []
        if self.rng.random() < 0.5:
            return ["--config", *(f"{name}={value}" for name, value in settings.items())]
        (self.project.folder / "more.yaml").write_text(yaml.safe_dump(settings))
        return ["--configfile", "more.yaml"]

    def partial_build(self):
        words, asked, _, changed = self._request()
        needed = upstream(asked, changed)
        stale = [job for job in JOBS if self.built_with[job] != version(job, changed)]
        cut = [self.rng.choice(["--until", "--omit-from"]), self.rng.choice([*JOBS, *stale * 4])]
        # Snakemake takes the rule after --until for a target too.
        ran = self._attempt(
            [*words, *cut],
            needed | upstream(cut[1:] * (cut[0] == "--until"), changed),
            set(),
            changed,
        )
        self._check_success(ran)
        results = self._results()
        wrong = {
            path
            for path, content in self.clean.files(sorted(needed), changed).items()
            if results.get(self.project.folder / path) != content
        }
        assert not (wrong and "up to date" in self.project.log), f"{wrong} are not up to date"
        if not ran and any((self.project.folder / path).exists() for path in wrong):
            assert "out of date" in self.project.log, f"nothing is said of {wrong}"

    def refusal(self):
        words, *_ = self._request()
        flags = [["--touch"], ["--cache"], ["--cores", "abc"], ["--config", "fig04={points: 0}"]]
        before = self._results()
        self._run(*words, *self.rng.choice(flags), status=2)
        assert re.fullmatch("qrlab: .*\n", self.project.log)
        assert self._results() == before

    def failure(self):
        job, _ = self._upset("fail", self.rng.choice([[], ["--keep-going"]]))
        *_, named, last = self.project.log.splitlines()
        assert re.fullmatch(rf"{job}( \S+)? failed. Its log is results/logs/{job}\S*", named)
        assert last.startswith("Stopped")
        assert FAULT in self.project.log
        self.built_with[job] = None

    def interruption(self):
        _, unfinished = self._upset(self.rng.choice(["interrupt", "interrupt planning"]), [])
        assert self.project.log.splitlines()[-1].startswith("Interrupted")
        assert not re.search("failed|Traceback", self.project.log), self.project.log
        self.built_with |= dict.fromkeys(unfinished)

    def _upset(self, how, flags):
        """A build that goes wrong at one job. Returns that job, and those left unfinished."""
        words, asked, _, changed = self._request()
        job = self.rng.choice(list(JOBS))
        name, forced = self._name_for(job)
        first_output = Path(self.clean.paths[job][0]).name
        needed = upstream(asked | forced, changed)
        may_run = self._may_run(needed, forced, changed)
        expected = {"status": 130 if "planning" in how else 1}
        upset = self.project.upsetting(how, first_output)
        ran = self._attempt(
            [*words, "-R", name, *flags], needed, forced, changed, **expected, **upset
        )
        assert job not in ran
        assert not re.search("^Built|up to date", self.project.log, re.MULTILINE)
        return job, may_run - ran

    def _has_own_change(self, job, changed):
        """A comment changes no figure's bytes, so those cannot show that the job ran."""
        before = self.built_with[job]
        return before is not None and bool((before ^ changed) & causes(job, changed))

    def _may_run(self, needed, forced, changed):
        affected = forced | {job for job in JOBS if self.built_with[job] != version(job, changed)}
        return {job for job in needed if upstream([job], changed) & affected}

    def _attempt(self, words, needed, forced, changed, **how):
        """Run, and note the jobs that finished. None may run for no reason."""
        may_run = self._may_run(needed, forced, changed)
        ran = self._run(*words, *self._config(changed), **how)
        assert ran <= may_run, f"{ran - may_run} ran for no reason"
        self.built_with |= {job: version(job, changed) for job in ran}
        return ran

    def _check_success(self, ran):
        """The last line counts the tables and figures that the jobs' own logs list."""
        last = self.project.log.splitlines()[-1]
        logs = [log for job in ran for log in self.project.folder.glob(f"results/logs/{job}.*")]
        listed = " ".join(log.read_text("utf-8") for log in logs)
        # A chunk is counted only if nothing else was built.
        if "/tables/" in listed or re.search("/(figures|paper)/|report", listed):
            listed = re.sub(r".*\.chunks/.*\n", "", listed)
        for noun, suffix in (("table", ".parquet"), ("figure", ".png")):
            said = re.match(rf"Built (?:.*\D)?(\d+) {noun}", last)
            assert int(said[1] if said else 0) == listed.count(f"{suffix}\n"), last
        assert (self.project.folder / last.partition(" Open ")[2]).exists(), last
        assert not re.search("failed|Interrupted|Stopped", self.project.log)

    def _build(self, words, asked, forced, changed, again=True):
        must_run = {job for _, jobs in forced for job in jobs}
        needed = upstream(asked | must_run, changed)
        must_run |= {job for job in needed if self._has_own_change(job, changed)}
        ran = self._attempt([*words, *self._forcing(forced)], needed, must_run, changed)
        assert must_run <= ran, f"{must_run - ran} was forced or edited, and did not run"
        self._check_success(ran)
        assert "still out of date" not in self.project.log
        for path, content in self.clean.files(sorted(needed), changed).items():
            assert (self.project.folder / path).read_bytes() == content, f"{path} is stale"
        for job in needed:
            self.built_with[job] = version(job, changed)
        if again:
            assert not self._run(*words, *self._config(changed)), "asking again did something"
            assert re.fullmatch("Nothing to do: .* up to date.*\n", self.project.log)

    def _results(self):
        paths = (self.project.folder / path for job in JOBS for path in self.clean.paths[job])
        return {path: path.read_bytes() for path in paths if path.exists()}

    def _run(self, *words, **how):
        """The jobs that ran."""
        hash_seed = str(self.rng.randrange(1000))
        self.steps[-1] += f"\n    PYTHONHASHSEED={hash_seed} qrlab run {' '.join(words)}"
        return self.project.run(*words, PYTHONHASHSEED=hash_seed, **how) & self._real_jobs()

    def _real_jobs(self):
        """Targets are no jobs, and leave no log."""
        logs = self.project.folder.glob("results/logs/*")
        return {path.name.partition(".")[0] for path in logs}
