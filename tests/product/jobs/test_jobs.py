import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import fsengine
from fsdash.analysis.analysis import Analysis
from fsdash.jobs import Job, Lane, State, Task, scheduler
from fsdash.jobs.local import THREADS
from fsdash.jobs.run import Run
from fsdash.storage.cache import Results
from fsengine import InputError
from tests.product.support import analysis_of, ending, result_of, until


def search_job(seed=0, **options):
    return Job(Task.SEARCH, analysis_of(seed, **options))


def test_simultaneous_requests_compute_once(services, held):
    with ThreadPoolExecutor(20) as users:
        list(users.map(lambda n: services.jobs.submit(search_job(), f"tab {n}"), range(20)))
    until(lambda: services.jobs.poll(search_job(), "tab").progress == 0.5)
    assert services.jobs.result(search_job()) is None
    held.release.set()
    assert result_of(services.jobs, search_job()) == f"result of {analysis_of().key}"
    assert len(held.started) == 1


def test_work_stops_when_its_last_owner_cancels(services, held):
    jobs, job = services.jobs, search_job()
    jobs.submit(job, "first")
    jobs.submit(job, "second")
    jobs.cancel(job, "first")
    until(lambda: jobs.poll(job, "second").progress == 0.5)  # it has looked for owners since
    assert jobs.poll(job, "first").state is State.CANCELLED
    assert held.running
    assert len(held.started) == 1

    jobs.cancel(job, "second")
    until(lambda: not held.running)
    assert jobs.result(job) is None

    held.release.set()
    assert jobs.submit(job, "first").active
    assert ending(jobs, job, "first").state is State.DONE


def test_a_new_model_stops_the_search_for_the_old(services, held):
    old, new = search_job(), search_job(trend="level")
    services.jobs.submit(old, "tab")
    until(lambda: held.running)
    services.jobs.submit(new, "tab")
    until(lambda: held.running == {new.analysis.key})


def test_work_stops_when_nobody_asks_any_more(services, held, monkeypatch):
    monkeypatch.setattr(scheduler, "PATIENCE_SECONDS", 0.2)
    until(lambda: services.jobs.poll(search_job(), "tab").progress)
    until(lambda: not held.running)


def test_a_full_queue_says_so_and_short_jobs_pass_long_ones(make_services, held):
    jobs = make_services(queue_length=2).jobs
    long = [search_job(seed, length=20_000) for seed in range(THREADS[Lane.LONG] + 3)]
    for number, job in enumerate(long[:-1]):
        assert jobs.submit(job, f"tab {number}").active
        until(lambda n=number: len(held.running) == min(n + 1, THREADS[Lane.LONG]))
    refused = jobs.submit(long[-1], "late")
    assert (refused.state, refused.transient) == (State.FAILED, True)
    assert "queue is full" in refused.message

    until(lambda: jobs.poll(search_job(), "tab").state is State.RUNNING)
    held.release.set()
    until(lambda: jobs.poll(long[-1], "late").state is State.DONE)


@pytest.mark.parametrize("way", ["cancel", "change the model", "delete the upload"])
def test_jobs_that_nobody_awaits_take_no_place_in_the_queue(make_services, held, way):
    jobs = make_services(queue_length=1).jobs
    for seed in range(THREADS[Lane.QUICK]):
        until(lambda seed=seed: jobs.poll(search_job(seed), f"tab {seed}").progress)
    dropped, next_in = search_job(10), search_job(11)
    assert jobs.submit(dropped, "tab").state is State.QUEUED
    assert "queue is full" in jobs.submit(next_in, "other").message
    if way == "cancel":
        jobs.cancel(dropped, "tab")
    elif way == "delete the upload":
        jobs.forget(dropped.key)
    assert jobs.submit(next_in, "tab").state is State.QUEUED
    held.release.set()
    result_of(jobs, next_in)
    assert dropped.analysis.key not in held.started


def test_a_kernel_that_never_returns_is_given_up(make_services, held, monkeypatch):
    monkeypatch.setattr("fsdash.jobs.run.OVERTIME_SECONDS", 0)
    monkeypatch.setattr(Analysis, "search", lambda *_: held.release.wait())
    assert "limit of 0.05 s" in ending(make_services(job_seconds=0.05).jobs, search_job()).message


@pytest.fixture
def stuck(held, monkeypatch):
    """Searches that never report progress, on a clock that only the test moves."""
    searches = SimpleNamespace(started=[], now=0)

    def search(analysis, _progress):
        searches.started.append(analysis)
        held.release.wait()

    monkeypatch.setattr(Analysis, "search", search)
    monkeypatch.setattr("fsdash.jobs.run.time", SimpleNamespace(monotonic=lambda: searches.now))
    return searches


def test_a_stuck_kernel_is_given_up_though_it_was_cancelled(services, stuck, monkeypatch):
    jobs, job, answers, is_wanted = services.jobs, search_job(), [], Run._is_wanted
    monkeypatch.setattr(Run, "_is_wanted", lambda r: answers.append(is_wanted(r)) or answers[-1])
    jobs.submit(job, "tab")
    until(lambda: stuck.started)
    jobs.cancel(job, "tab")
    until(lambda: False in answers)
    jobs.submit(job, "tab")
    stuck.now = 1e6
    assert "stopped at the limit" in ending(jobs, job).message


def test_kernels_that_were_given_up_hold_up_no_other_job(services, stuck, monkeypatch):
    monkeypatch.setattr(Analysis, "detect", lambda *given: given[-1](0.5) or "findings")
    jobs, searches = services.jobs, [search_job(seed) for seed in range(THREADS[Lane.QUICK])]
    for number, job in enumerate(searches):
        jobs.submit(job, f"tab {number}")
    until(lambda: len(stuck.started) == len(searches))
    stuck.now = 1e6
    for number, job in enumerate(searches):
        assert ending(jobs, job, f"tab {number}").state is State.FAILED
    assert result_of(jobs, Job(Task.FINDINGS, analysis_of(8), bulk=True)) == "findings"
    assert result_of(jobs, Job(Task.FINDINGS, analysis_of(9))) == "findings"


def test_a_job_ends_at_the_time_limit(make_services, held):
    status = ending(make_services(job_seconds=0.05).jobs, search_job())
    assert status.state is State.FAILED
    assert "limit of 0.05 s" in status.message
    until(lambda: not held.running)


def test_the_first_job_says_that_it_compiles(services, held, monkeypatch):
    monkeypatch.setattr(fsengine, "compiled", lambda: False)
    monkeypatch.setattr(fsengine, "warm_up", held.release.wait)
    until(lambda: services.jobs.poll(search_job(), "tab").state is State.COMPILING)


def test_a_fault_is_logged_and_only_a_submit_tries_again(services, held, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(Analysis, "search", lambda *_: {}["inner detail"])
        status = ending(services.jobs, search_job())
    assert status.state is State.FAILED
    assert "inner detail" in caplog.text
    assert "inner detail" not in status.message
    assert services.jobs.poll(search_job(), "tab") == status
    held.release.set()
    services.jobs.submit(search_job(), "tab")
    assert ending(services.jobs, search_job()).state is State.DONE


def test_a_result_that_is_always_lost_ends_in_a_message(services, held, monkeypatch):
    monkeypatch.setattr(Results, "put", lambda *_: None)
    held.release.set()
    assert "lost 3 times" in ending(services.jobs, search_job()).message


@pytest.mark.parametrize("owner", [None, "", "x" * 65, ["tab"], "\ud800"])
def test_owners_are_checked(services, owner):
    with pytest.raises(InputError):
        services.jobs.submit(search_job(), owner)


def test_background_work_gives_way_to_a_first_view(services, held, monkeypatch):
    resumed = threading.Event()

    def detect(_analysis, _detector, _search, progress):
        progress(0.25)
        resumed.set()
        return "findings"

    monkeypatch.setattr(Analysis, "detect", detect)
    services.jobs.submit(search_job(), "tab")
    bulk = Job(Task.FINDINGS, analysis_of(1), bulk=True)
    until(lambda: services.jobs.poll(bulk, "survey").progress == 0.25)
    assert not resumed.is_set()
    held.release.set()
    assert result_of(services.jobs, bulk) == "findings"


def test_jobs_give_what_the_engine_gives(services):
    analysis = analysis_of(trend="level")
    analysis.values[20] += 9
    expected = fsengine.forward_search(analysis.values, trend="level")
    search = result_of(services.jobs, Job(Task.SEARCH, analysis))
    np.testing.assert_array_equal(search.residuals, expected.residuals)
    found = result_of(services.jobs, Job(Task.FINDINGS, analysis))
    assert found.outliers == fsengine.detect(analysis.values, trend="level").outliers != ()


def test_findings_do_not_depend_on_whether_the_search_is_cached(services):
    analysis = analysis_of(period=4)
    analysis.values[20] += 9
    result_of(services.jobs, Job(Task.SEARCH, analysis))
    assert result_of(services.jobs, Job(Task.FINDINGS, analysis)).outliers == (
        analysis.detect().outliers
    )


def test_a_refusal_reaches_the_user_in_the_engines_words(services):
    with pytest.raises(InputError) as refusal:
        analysis_of(length=3).search()
    assert ending(services.jobs, search_job(length=3)).message == str(refusal.value)


def test_envelopes_arrive_in_parts_and_end_with_what_time_allowed(make_services, monkeypatch):
    now = [0]
    monkeypatch.setattr("fsdash.jobs.run.time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr("fsdash.jobs.job.SIMULATIONS", 10**6)
    jobs, job = make_services(job_seconds=5).jobs, Job(Task.ENVELOPES, analysis_of(length=20))
    early = until(lambda: jobs.poll(job, "tab").active and jobs.result(job))
    now[0] = 6
    assert early.simulations <= result_of(jobs, job).simulations < 10**6


def test_one_methods_refusal_keeps_the_others(services, monkeypatch):
    asked, detect = {}, fsengine.detect

    def fussy(y, **options):
        asked[options["method"]] = options
        if options["method"] == "chen-liu":
            raise InputError("Not this one.")
        return detect(y, **options)

    monkeypatch.setattr(fsengine, "detect", fussy)
    comparison = result_of(services.jobs, Job(Task.COMPARE, analysis_of(trend="level")))
    assert comparison.refusals == {"chen-liu": "Not this one."}
    assert comparison.detections["x13"].model.startswith("ARIMA")
    assert (asked["x13"].get("trend"), asked["x13"].get("order")) == (None, None)
    assert list(comparison.leave_k_out) == [1, 5, 10]
