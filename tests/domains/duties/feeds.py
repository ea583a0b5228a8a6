"""A small feed for the tests of the importers."""

import csv

FEED = {
    "routes": "route_id,route_short_name,route_type\nr,Red,2\nb,Blue,3",
    "stops": """stop_id,stop_name,stop_lat,stop_lon,parent_station
        A,Alder,50.0,8,
        A1,Alder platform 1,50.0,8,A
        A2,Alder platform 2,50.0,8,A
        B1,Birch,50.1,8,
        B2,Birch,50.1001,8,
        C,Cedar,50.2,8,
        far,Birch,51,8,""",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20270301,20270331",
    "calendar_dates": "service_id,date,exception_type\nweek,20270303,2\nfair,20270306,1",
    "trips": "route_id,service_id,trip_id,block_id\nr,week,out,k\nr,week,back,k\nb,fair,bus,",
    "stop_times": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
        out,23:50:00,23:50:00,C,30
        out,23:10:00,23:10:30,A1,2
        out,,,B1,10
        back,23:55:00,23:55:00,C,1
        back,24:14:00,24:16:00,B2,2
        back,00:35:00,00:35:00,A2,3
        bus,1:00:00,1:00:00,far,1
        bus,1:20:00,1:20:00,far,2""",
    "frequencies": "trip_id,start_time,end_time,headway_secs\nbus,08:00:00,09:00:00,1200",
}


def table(path, *columns):
    return [" ".join(row[name] for name in columns) for row in csv.DictReader(path.read_text().splitlines())]
