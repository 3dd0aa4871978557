from numba.core.caching import CacheImpl

from signals.compiled import compiled


def double(value):
    return 2 * value


def test_a_loop_compiles_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    function = compiled()(double)
    assert function(21) == 42
    assert function.signatures
    assert function.stats.cache_path is None


def test_it_is_cached_elsewhere():
    assert compiled(fastmath=True)(double).stats.cache_path
