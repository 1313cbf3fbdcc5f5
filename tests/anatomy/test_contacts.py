import pytest

from reviewer.anatomy import Contact, contacts_of
from reviewer.recording import Channel, Kind

IMPLANTED, SCALP = Kind.INTRACRANIAL, Kind.SCALP


def channels(kind, *names):
    return [Channel(name, name, kind, 250.0, "uV", "uV", False, "") for name in names]


@pytest.mark.parametrize(
    ("name", "electrode", "number"),
    [("G17", "G", 17), ("LHIP3", "LHIP", 3), ("B'12", "B'", 12), ("A2'", "A'", 2), ("INS-P 01", "INS-P", 1)],
)
def test_a_grid_or_depth_contact_has_its_electrode_and_number(name, electrode, number):
    assert contacts_of(channels(IMPLANTED, name)) == [(Contact(name, IMPLANTED, electrode, number),)]


def test_a_scalp_site_has_a_position_under_its_old_or_new_name():
    (vertex,), (old,), (new,) = contacts_of(channels(SCALP, "Cz", "T4", "T8"))
    assert vertex == Contact("Cz", SCALP, position=(0, 0))
    assert old.position == new.position == pytest.approx((1, 0))


def test_the_kind_tells_a_scalp_site_from_an_implanted_contact_of_the_same_name():
    (site,), (contact,) = contacts_of(channels(SCALP, "C3") + channels(IMPLANTED, "C3"))
    assert (site.electrode, site.position) == ("", pytest.approx((-0.5, 0)))
    assert (contact.electrode, contact.number, contact.position) == ("C", 3, None)


def test_a_bipolar_channel_has_two_contacts():
    depth, short, scalp = contacts_of(channels(IMPLANTED, "LA1-LA2", "LA2-3") + channels(SCALP, "Cz-Pz"))
    assert depth == (Contact("LA1", IMPLANTED, "LA", 1), Contact("LA2", IMPLANTED, "LA", 2))
    assert short == (depth[1], Contact("LA3", IMPLANTED, "LA", 3))
    assert [contact.position for contact in scalp] == [(0, 0), (0, -0.5)]


def test_a_reference_that_the_channels_share_is_not_their_contact():
    found = contacts_of(channels(SCALP, "C3-A2", "O1-A2", "F3-avg"))
    assert [[contact.name for contact in own] for own in found] == [["C3"], ["O1"], ["F3"]]


def test_a_name_that_tells_nothing_gives_a_contact_with_no_place():
    assert contacts_of(channels(SCALP, "spare") + channels(Kind.ECG, "ECG1")) == [
        (Contact("spare", SCALP),),
        (Contact("ECG1", Kind.ECG),),
    ]
