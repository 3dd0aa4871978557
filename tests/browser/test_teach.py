def test_example_set(page, brain, load_examples):
    load_examples(page)
    assert brain.labels == ["ball", "fish", "star", "tree"]
