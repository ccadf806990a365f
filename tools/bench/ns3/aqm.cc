// Sends packets through one of ns-3's queue discs on one link.
//
//     aqm --disc=ns3::CoDelQueueDisc --speed=2000000 [--stack] [--ns3::TYPE::ATTRIBUTE=VALUE] < packets
//
// Each line of input is an arrival in nanoseconds, a size in bytes and a flow. By default the
// disc stands alone, and each line of output is a packet's wait in nanoseconds, or -1 for a drop.
// With --stack the packets go by UDP between two nodes, as a study in ns-3 would send them, and
// the output is the seconds of processor time that took, and the packets delivered.

#include <ctime>
#include <iostream>
#include <vector>

#include "ns3/command-line.h"
#include "ns3/data-rate.h"
#include "ns3/fq-codel-queue-disc.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/string.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

using namespace ns3;

struct Arrival {
  int64_t time;
  uint32_t size, flow;
  int64_t wait = -1;
};

static std::vector<Arrival> arrivals;

// Calls take for each packet from next on, at its time. Those of one instant share an event.
static void Arrive(size_t next, std::function<void(Arrival&)>* take) {
  const int64_t now = Simulator::Now().GetNanoSeconds();
  for (; next < arrivals.size() && arrivals[next].time == now; next++) (*take)(arrivals[next]);
  if (next < arrivals.size()) Simulator::Schedule(NanoSeconds(arrivals[next].time - now), Arrive, next, take);
}

// Runs until the link has had time to send everything, since PIE's timer never stops.
static void Run(std::function<void(Arrival&)> take, DataRate speed) {
  Time drained;
  for (const Arrival& a : arrivals) drained = Max(drained, NanoSeconds(a.time)) + speed.CalculateBytesTxTime(a.size);
  Simulator::ScheduleNow(Arrive, 0, &take);
  Simulator::Stop(drained + Seconds(1));
  Simulator::Run();
}

struct Item : QueueDiscItem {
  explicit Item(Arrival& a) : QueueDiscItem(Create<Packet>(a.size), Address(), 0), arrival(a) {}
  void AddHeader() override {}
  bool Mark() override { return false; }
  uint32_t Hash(uint32_t) const override { return arrival.flow; }
  Arrival& arrival;
};

// Link asks its disc for a packet when it falls free, after the arrivals of that instant.
struct Link {
  Ptr<QueueDisc> disc;
  uint64_t speed;
  bool busy = false;

  void Wake() {
    busy = true;
    Simulator::ScheduleNow(&Link::Send, this);
  }

  void Send() {
    const Ptr<QueueDiscItem> item = disc->Dequeue();
    if (!(busy = item != nullptr)) return;
    Arrival& a = StaticCast<Item>(item)->arrival;
    a.wait = Simulator::Now().GetNanoSeconds() - a.time;
    Simulator::Schedule(NanoSeconds(8'000'000'000 * a.size / speed), &Link::Wake, this);
  }
};

static void Alone(const std::string& disc, uint64_t speed) {
  Link link{ObjectFactory(disc).Create<QueueDisc>(), speed};
  if (const auto flows = DynamicCast<FqCoDelQueueDisc>(link.disc)) flows->SetQuantum(1514);
  link.disc->Initialize();
  Run([&](Arrival& a) {
    link.disc->Enqueue(Create<Item>(a));
    if (!link.busy) link.Wake();
  }, DataRate(speed));
  for (const Arrival& a : arrivals) std::cout << a.wait << '\n';
}

static int64_t delivered;

static void Receive(Ptr<Socket> socket) {
  while (socket->Recv()) delivered++;
}

static void Stack(const std::string& disc, uint64_t speed) {
  const uint32_t headers = 2 + 20 + 8;  // of PPP, IPv4 and UDP
  NodeContainer nodes(2);
  PointToPointHelper wire;
  wire.SetDeviceAttribute("DataRate", DataRateValue(speed));
  wire.SetDeviceAttribute("Mtu", UintegerValue(65535));
  wire.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
  const NetDeviceContainer devices = wire.Install(nodes);
  InternetStackHelper().Install(nodes);
  TrafficControlHelper control;
  control.SetRootQueueDisc(disc);
  control.Install(devices);
  const InetSocketAddress sink(Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices).GetAddress(1), 9);

  const Ptr<Socket> from = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
  const Ptr<Socket> to = Socket::CreateSocket(nodes.Get(1), UdpSocketFactory::GetTypeId());
  to->Bind(sink);
  to->SetRecvCallback(MakeCallback(Receive));
  from->Connect(sink);

  const std::clock_t start = std::clock();
  Run([&](Arrival& a) { from->Send(Create<Packet>(a.size - headers)); }, DataRate(speed));
  std::cout << double(std::clock() - start) / CLOCKS_PER_SEC << ' ' << delivered << '\n';
}

int main(int argc, char** argv) {
  std::string disc;
  uint64_t speed = 0;
  bool stack = false;
  CommandLine flags;
  flags.AddValue("disc", "The type of queue disc", disc);
  flags.AddValue("speed", "The link's speed in bit/s", speed);
  flags.AddValue("stack", "Time the full stack", stack);
  flags.Parse(argc, argv);

  std::ios::sync_with_stdio(false);
  for (Arrival a; std::cin >> a.time >> a.size >> a.flow;) arrivals.push_back(a);
  (stack ? Stack : Alone)(disc, speed);
  Simulator::Destroy();
}
