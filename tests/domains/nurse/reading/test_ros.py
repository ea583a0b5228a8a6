import pytest

from planloom.core import InputError, load, solve
from planloom.domains.nurse.reading.ros import import_ros
from tests.domains.nurse.helpers import found

ROS = """<?xml version="1.0" encoding="UTF-8"?>
<SchedulingPeriod ID="made-up">
  <StartDate>2027-06-01</StartDate><EndDate>2027-06-07</EndDate>
  <SkillGroups><SkillGroup ID="senior"><Skill>1</Skill><Skill>2</Skill></SkillGroup></SkillGroups>
  <ShiftTypes>
    <Shift ID="D"><StartTime>07:00:00</StartTime><EndTime>15:00:00</EndTime></Shift>
    <Shift ID="N"><StartTime>22:00:00</StartTime><EndTime>07:00:00</EndTime></Shift>
  </ShiftTypes>
  <Contracts><Contract ID="full">
    <MaxShiftsPerDay>1</MaxShiftsPerDay>
    <MaxWeekendsOff>0</MaxWeekendsOff>
    <MinDaysOff weight="7">3</MinDaysOff>
    <MaxDaysBetweenShiftSeries>
      <MaxDaysBetweenShifts><ShiftType>D</ShiftType><Value>4</Value></MaxDaysBetweenShifts>
    </MaxDaysBetweenShiftSeries>
    <BadPatterns><Pattern weight="9"><Shift>N</Shift><Shift/><Shift>$</Shift></Pattern></BadPatterns>
  </Contract></Contracts>
  <Employees>
    <Employee ID="Ann"><ContractID>full</ContractID><Skills><Skill>2</Skill></Skills></Employee>
    <Employee ID="Bob"><ContractID>full</ContractID></Employee>
  </Employees>
  <CoverRequirements><DateSpecificCover><Date>2027-06-02</Date>
    <Cover><SkillGroup>senior</SkillGroup><Shift>D</Shift><Min>1</Min></Cover>
  </DateSpecificCover></CoverRequirements>
  <MasterWeights>
    <MinUnderStaffing>2</MinUnderStaffing><MaxWeekendsOff>3</MaxWeekendsOff>
    <MaxDaysBetweenShiftSeries>5</MaxDaysBetweenShiftSeries>
  </MasterWeights>
  <DayOffRequests>
    <DayOff weight="4" working="true"><EmployeeID>Bob</EmployeeID><Date>2027-06-03</Date></DayOff>
  </DayOffRequests>
  <SchedulingHistory><EmployeeHistory EmployeeID="Bob">
    <PreviousAssignments><Day><Shift>N</Shift></Day><Day/></PreviousAssignments>
  </EmployeeHistory></SchedulingHistory>
</SchedulingPeriod>
"""


def imported(tmp_path, text):
    (tmp_path / "ward.ros").write_text(text)
    import_ros(tmp_path / "ward.ros", tmp_path / "ward")
    return load("nurse", tmp_path / "ward")


def test_rules_keep_their_meaning_and_weights(tmp_path):
    violations = found(imported(tmp_path, ROS), Ann="- - - N - - -", Bob="D - - - - - -")
    assert [(rule, weight) for rule, _, _, weight in violations] == [
        *[("cover", 2), ("requests", 4), ("patterns", 5), ("patterns", 9), ("weekends", 3)]
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<MaxShiftsPerDay>1<", "<MaxShiftsPerDay>2<", "<MaxShiftsPerDay> in <Contract> is not supported"),
        ("<BadPatterns>", "<CompleteWeekends>true</CompleteWeekends><BadPatterns>", "<CompleteWeekends> in"),
        ("<Min>1</Min>", "<Preferred>1</Preferred>", "<Preferred> in <Cover>"),
        ('weight="7"', 'function="quadratic" weight="7"', "the attribute function of <MinDaysOff>"),
        ("<EmployeeID>Bob", "<EmployeeID>Rob", "names the staff 'Rob'"),
        ("2027-06-07", "June", "<EndDate> is 'June'"),
        ("</SchedulingPeriod>", "", "is not plain XML"),
        ("<SchedulingPeriod ID", '<!DOCTYPE a [<!ENTITY b "c">]><SchedulingPeriod ID', "is not plain XML"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, ROS.replace(old, new))
    assert not (tmp_path / "ward").exists()


def test_the_tokyo_ward_can_keep_all_its_heavy_rules(reference, plan_command, tmp_path):
    assert (
        plan_command("import", "ros", reference / "data/nurse/Ikegami-3Shift-DATA1.ros", "--out", "w").returncode == 0
    )
    result = solve(load("nurse", tmp_path / "w"), backend="rows", workers=1, iterations=200)
    assert {violation.rule for violation in result.violations} == {"cover"}
