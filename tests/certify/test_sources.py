from certify.sources import SourceType, type_of


def test_a_release_is_known_at_the_end_of_a_long_path(tmp_path):
    (folder := tmp_path / ("a" * 200) / ("b" * 200)).mkdir(parents=True)
    assert type_of(str(folder)) is SourceType.RELEASE


def test_a_name_that_is_too_long_for_the_system_is_left_to_the_reader_of_files():
    assert type_of("a" * 5000 + ".csv") is SourceType.FILE
