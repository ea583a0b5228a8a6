from planloom.core.words import listed, plural


def test_a_noun_agrees_with_its_number():
    assert [plural(1, "duty"), plural(0, "day"), plural(2, "night duty")] == ["1 duty", "0 days", "2 night duties"]


def test_a_long_list_counts_what_it_leaves_out():
    assert listed([1, 2], 2) == "1, 2"
    assert listed([1, 2, 3], 2) == "1, 2 and 1 more"
    assert listed("abcd", 2, "; ") == "a; b; and 2 more"
